#include <fmt/core.h>

#include "cupola/display/detail/file_scope.hpp"
#include "cupola/display/errors.hpp"
#include "cupola/net/detail/bytes.hpp"

#include "assets/import.hpp"
#include "assets/isolation.hpp"

namespace cupola::runtime {
namespace {

using display::detail::FileScope;
using net::detail::ByteReader;
using net::detail::ByteWriter;

/// Time allowed for an import: a base, and more for each megabyte of the file.
std::chrono::seconds time_limit(const std::filesystem::path& path) {
  std::error_code error;
  const std::uintmax_t bytes = std::filesystem::file_size(display::detail::real_file(path), error);
  return std::chrono::seconds(60 + (error ? 0 : bytes >> 20));
}

void put_model(ByteWriter& out, const LoadedModel& loaded) {
  const Model& model = loaded.model;
  out.put(loaded.fingerprint);
  out.put_list(model.materials);
  out.put_list(model.parts);
  out.put(model.meshes.size());
  for (const Mesh& mesh : model.meshes) {
    out.put_list(mesh.vertices);
    out.put_list(mesh.indices);
    out.put(mesh.material);
  }
  out.put(model.images.size());
  for (const display::Picture& image : model.images) {
    out.put(image.size);
    out.put_list(image.pixels);
  }
  out.put(loaded.warnings.size());
  for (const std::string& warning : loaded.warnings) out.put_list(warning);
}

LoadedModel get_model(ByteReader& in) {
  LoadedModel loaded;
  Model& model = loaded.model;
  loaded.fingerprint = in.get<std::uint64_t>();
  model.materials = in.get_list<std::vector<Material>>();
  model.parts = in.get_list<std::vector<Part>>();
  model.meshes.resize(in.get<std::size_t>());
  for (Mesh& mesh : model.meshes) {
    mesh = {in.get_list<std::vector<Vertex>>(), in.get_list<std::vector<std::uint32_t>>(),
            in.get<std::uint32_t>()};
  }
  model.images.resize(in.get<std::size_t>());
  for (display::Picture& image : model.images) {
    image.size = in.get<glm::ivec2>();
    image.pixels = in.get_list<std::vector<glm::u8vec4>>();
  }
  loaded.warnings.resize(in.get<std::size_t>());
  for (std::string& warning : loaded.warnings) warning = in.get_list<std::string>();
  return loaded;
}

/// The child has only a copy of the parent's scope, so what that has seen must be sent back.
void put_files(ByteWriter& out) {
  FileScope* scope = FileScope::current();
  if (scope == nullptr) return;
  out.put(scope->asked_for().size());
  for (const auto& [file, stamp] : scope->asked_for()) {
    out.put_list(file.native());
    out.put(stamp);
  }
}

void get_files(ByteReader& in) {
  FileScope* scope = FileScope::current();
  for (auto count = scope != nullptr ? in.get<std::size_t>() : 0; count > 0; --count) {
    const auto file = in.get_list<std::string>();
    scope->asked_for().emplace(file, in.get<display::detail::FileStamp>());
  }
}

/// The files that were asked for. Then an error's text, or an empty text and the model.
std::vector<std::byte> import_to_bytes(const std::filesystem::path& path) {
  std::vector<std::byte> bytes;
  ByteWriter out(bytes);
  try {
    const LoadedModel loaded = import_model(path);
    put_files(out);
    out.put_list(std::string());
    put_model(out, loaded);
  } catch (const display::InputError& error) {
    put_files(out);
    out.put_list(std::string(error.what()));
  }
  return bytes;
}

}  // namespace

LoadedModel load_model(const std::filesystem::path& path) {
  std::vector<std::byte> bytes;
  try {
    bytes = run_isolated([&] { return import_to_bytes(path); }, time_limit(path));
  } catch (const std::runtime_error& failure) {
    throw display::InputError(
        {path.string()},
        fmt::format("cannot load this model: the importer {}. The file is probably "
                    "damaged; export it again.",
                    failure.what()));
  }
  ByteReader in(bytes);
  get_files(in);
  const auto error = in.get_list<std::string>();
  if (!error.empty()) throw display::InputError({}, error);
  return get_model(in);
}

}  // namespace cupola::runtime
