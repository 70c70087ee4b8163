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

struct Putter {
  ByteWriter& out;
  void value(const auto& it) const { out.put(it); }
  void list(const auto& it) const { out.put_list(it); }
  void count(const auto& it) const { out.put(it.size()); }
};

struct Getter {
  ByteReader& in;
  template <typename T>
  void value(T& it) const {
    it = in.get<T>();
  }
  template <typename T>
  void list(T& it) const {
    it = in.get_list<T>();
  }
  void count(auto& it) const { it.resize(in.get<std::size_t>()); }
};

/// One description serves both for writing and for reading.
void transfer(const auto& io, LoadedModel& loaded) {
  const auto each = [&](auto& items, auto transfer_one) {
    io.count(items);
    for (auto& item : items) transfer_one(item);
  };
  Model& model = loaded.model;
  io.value(loaded.fingerprint);
  io.list(model.materials);
  io.list(model.parts);
  each(model.meshes, [&](Mesh& mesh) {
    io.list(mesh.vertices), io.list(mesh.indices), io.value(mesh.material);
    io.list(mesh.joints), io.list(mesh.influences);
    each(mesh.levels, [&](Simplified& level) { io.list(level.indices), io.value(level.error); });
    each(mesh.morphs, [&](Morph& morph) {
      io.list(morph.positions), io.list(morph.normals), io.value(morph.weight);
    });
  });
  each(model.images, [&](display::Picture& image) { io.value(image.size), io.list(image.pixels); });
  each(model.nodes, [&](ModelNode& node) {
    io.list(node.name), io.value(node.parent), io.value(node.parent_from_node);
  });
  each(model.animations, [&](Animation& animation) {
    io.list(animation.name), io.value(animation.duration_s);
    each(animation.tracks, [&](Track& track) {
      io.value(track.node), io.value(track.target), io.list(track.times_s), io.list(track.values);
    });
  });
  each(loaded.warnings, [&](std::string& warning) { io.list(warning); });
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
    LoadedModel loaded = import_model(path);
    put_files(out);
    out.put_list(std::string());
    transfer(Putter{out}, loaded);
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
  LoadedModel loaded;
  transfer(Getter{in}, loaded);
  return loaded;
}

}  // namespace cupola::runtime
