#include "cupola/runtime/installation.hpp"

#include <algorithm>

#include <dlfcn.h>
#include <fmt/core.h>

#include "cupola/display/detail/toml_reader.hpp"

#include "scene/built_in.hpp"

namespace cupola::runtime {
namespace {

namespace fs = std::filesystem;

/// It is found from this library's own file, so an installed tree can be moved. The library is in
/// lib/, or in a directory below that.
fs::path directory_of(Shipped kind) {
  Dl_info library{};
  dladdr(reinterpret_cast<const void*>(&directory_of), &library);
  std::error_code ignored;
  fs::path above = fs::canonical(library.dli_fname, ignored).parent_path();
  for (int i = 0; i < 2; ++i) {
    above = above.parent_path();
    const fs::path found = fs::canonical(
        above / "share/cupola/configs" / (kind == Shipped::rigs ? "rigs" : "scenes"), ignored);
    if (!found.empty()) return found;
  }
  return {};
}

}  // namespace

std::string_view version() { return CUPOLA_VERSION; }

std::vector<Feature> optional_features() {
  return {{"GDAL", "terrain files", CUPOLA_HAS_GDAL != 0},
          {"FFmpeg", "video and sound", CUPOLA_HAS_FFMPEG != 0},
          {"Ceres", "solving a projector's pose", CUPOLA_HAS_CERES != 0},
          {"stars", "the Bright Star Catalogue", !built_in_file("BSC").empty()}};
}

std::vector<std::string> shipped_names(Shipped kind) {
  std::vector<std::string> names;
  std::error_code ignored;
  for (const fs::directory_entry& file : fs::directory_iterator(directory_of(kind), ignored)) {
    if (file.path().extension() == ".toml") names.push_back(file.path().stem());
  }
  std::ranges::sort(names);
  return names;
}

fs::path find_named(Shipped kind, const fs::path& name) {
  std::error_code ignored;
  if (name.has_parent_path() || fs::is_regular_file(name, ignored)) return name;
  const std::vector<std::string> names = shipped_names(kind);
  const std::string word = name.extension() == ".toml" ? name.stem() : name;
  // A directory of images is a scene, but that of an earlier run's captures is no rig.
  const bool is_there = fs::exists(name, ignored);
  if (std::ranges::count(names, word) > 0 && (!is_there || kind == Shipped::rigs))
    return directory_of(kind) / (word + ".toml");
  if (is_there || name.has_extension() || names.empty()) return name;
  throw display::InputError(
      {word}, fmt::format("there is no such file, and no {} of that name comes with Cupola. {}",
                          kind == Shipped::rigs ? "rig" : "scene",
                          display::detail::suggestion(word, {names.begin(), names.end()})));
}

}  // namespace cupola::runtime
