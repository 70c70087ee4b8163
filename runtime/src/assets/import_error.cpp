#include <algorithm>
#include <array>
#include <cstring>
#include <optional>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "cupola/display/detail/files.hpp"

#include "assets/import.hpp"

namespace cupola::runtime {
namespace {

struct Diagnosis {
  std::string cause;
  int line = 0;
};

std::optional<Diagnosis> check_json(std::string_view text) {
  try {
    const auto version = nlohmann::json::parse(text).value("/asset/version"_json_pointer, "");
    if (version.starts_with("2.") || version.starts_with("1.")) return {};
    return Diagnosis{fmt::format(R"(its asset.version is "{:.20}", not "2.0")", version)};
  } catch (const nlohmann::json::parse_error& error) {
    const std::string_view what = error.what();
    const auto before = text.substr(0, std::max<std::size_t>(error.byte, 1) - 1);
    return Diagnosis{fmt::format("it is not valid JSON{:.120}", what.substr(what.find(": "))),
                     1 + static_cast<int>(std::ranges::count(before, '\n'))};
  } catch (const nlohmann::json::exception&) {
    return Diagnosis{"it is JSON, but not glTF"};
  }
}

std::optional<Diagnosis> check_glb(std::string_view bytes) {
  // The magic, the version, the file's length, and the JSON chunk's length and type.
  std::array<std::uint32_t, 5> header{};
  if (bytes.size() < sizeof(header)) return Diagnosis{"it is cut short within its header"};
  std::memcpy(header.data(), bytes.data(), sizeof(header));
  if (header[2] > bytes.size()) {
    return Diagnosis{
        fmt::format("it is cut short, with {} of its {} bytes", bytes.size(), header[2])};
  }
  auto diagnosis = check_json(bytes.substr(sizeof(header), header[3]));
  if (diagnosis) diagnosis->line = 0;
  return diagnosis;
}

}  // namespace

display::InputError import_error(const std::filesystem::path& path, std::string_view bytes,
                                 std::string cause) {
  if (cause.starts_with("No suitable reader")) cause = "it is damaged, or in no known model format";
  while (cause.ends_with('.') || cause.ends_with('\n')) cause.pop_back();
  // Assimp does not say why it fails to recognise a glTF file.
  std::optional<Diagnosis> found;
  if (bytes.empty()) {
    found = {"it is empty"};
  } else if (bytes.starts_with("glTF")) {
    found = check_glb(bytes);
  } else if (display::detail::extension_of(path) == ".gltf") {
    found = check_json(bytes);
  }
  const Diagnosis diagnosis = found.value_or(Diagnosis{cause});
  return {{path.string(), diagnosis.line},
          fmt::format("cannot load this model: {:.400}.", diagnosis.cause)};
}

}  // namespace cupola::runtime
