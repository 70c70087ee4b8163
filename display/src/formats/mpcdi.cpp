// Opens a package, and finds its regions and their files.

#include "formats/mpcdi.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "cupola/display/detail/file_scope.hpp"
#include "cupola/display/detail/files.hpp"

namespace cupola::display {
namespace {

/// Packages call their manifest all sorts of things, and archivers add files of their own.
SourceFile manifest_in(const Archive& archive, const std::filesystem::path& path) {
  std::vector<std::string> candidates;
  for (const std::string& name : archive.names()) {
    const std::string lower = lower_case(std::filesystem::path(name).filename().string());
    if (lower == "mpcdi.xml") return archive.read(name, max_tree_bytes).value();
    if (lower.ends_with(".xml") && !lower.starts_with("._")) candidates.push_back(name);
  }
  if (candidates.size() != 1) {
    throw InputError(
        {path.string()},
        fmt::format(
            "an MPCDI package needs one XML manifest, or one called mpcdi.xml, and this has {}.",
            candidates.size()));
  }
  return archive.read(candidates.front(), max_tree_bytes).value();
}

MpcdiRegion read_region(const Element& buffer, const Element& element) {
  MpcdiRegion region{.id = element.string("id"),
                     .size = {element.whole("xResolution", 1, max_image_side),
                              element.whole("yResolution", 1, max_image_side)},
                     .origin = {element.number("x", 0), element.number("y", 0)},
                     .extent = {element.number("xSize", 1), element.number("ySize", 1)},
                     .element = &element};
  if (std::min(region.extent.x, region.extent.y) < 1e-6)
    element.fail("a region's xSize and ySize must be above 0.");
  const glm::dvec2 implied = glm::dvec2(region.size) / region.extent;
  const glm::dvec2 stated(buffer.number("xResolution", 0), buffer.number("yResolution", 0));
  region.buffer_size = stated.x >= 1 && stated.y >= 1 ? stated : implied;
  return region;
}

/// Where regions share an id, they take the filesets of that id in order.
void assign_filesets(const Element& manifest, std::vector<MpcdiRegion>& regions) {
  std::vector<const Element*> sets = manifest.or_empty("files").all({"fileset"});
  for (const Element* stray : manifest.all({"fileset"})) sets.push_back(stray);
  for (const Element* set : sets) {
    const std::string id = set->string("region");
    const auto owner = std::ranges::find_if(regions, [&](const MpcdiRegion& region) {
      return region.files == nullptr && lower_case(region.id) == lower_case(id);
    });
    if (owner == regions.end())
      set->fail(fmt::format("this fileset is for region \"{}\", and no such region lacks one.",
                            excerpt(id)));
    owner->files = set;
  }
}

}  // namespace

Mpcdi::Mpcdi(SourceFile file) : path_(file.path) {
  if (Archive::is_zip(file.bytes)) {
    archive_.emplace(std::move(file));
    manifest_ = parse_xml(manifest_in(*archive_, path_));
  } else {
    manifest_ = parse_xml(file);
  }
  if (!manifest_.is("MPCDI"))
    manifest_.fail(fmt::format(R"(an MPCDI manifest starts with "MPCDI", not "{}".)",
                               excerpt(manifest_.name)));
  if (const std::string version = manifest_.string("version", "1");
      !version.starts_with('1') && !version.starts_with('2')) {
    manifest_.fail(
        fmt::format("this is MPCDI {}, and Cupola reads versions 1 and 2.", excerpt(version)));
  }
  profile_ = lower_case(manifest_.need("profile").text);
  if (profile_ != "2d" && profile_ != "3d" && profile_ != "a3" && profile_ != "sl") {
    manifest_.fail(fmt::format("the profile \"{}\" is not 2d, 3d, a3 or sl.", excerpt(profile_)));
  }
  for (const Element* buffer : manifest_.need("display").all({"buffer"})) {
    for (const Element* region : buffer->all({"region"}))
      regions_.push_back(read_region(*buffer, *region));
  }
  if (regions_.empty() || regions_.size() > 1024)
    manifest_.fail(fmt::format("it has {} regions, and needs from 1 to 1024.", regions_.size()));
  assign_filesets(manifest_, regions_);
}

std::optional<SourceFile> Mpcdi::member(const std::string& name) const {
  if (archive_) return archive_->read(name);
  const auto path = detail::path_beside(path_, name);
  if (!detail::is_file(path)) return {};
  return load_source(path);
}

std::size_t Mpcdi::find(const std::string& id) const {
  const auto count = std::ranges::count(regions_, id, &MpcdiRegion::id);
  if (count != 1) {
    throw InputError(
        {path_.string()},
        fmt::format(
            R"({} regions are called "{}". The first is "{}", and a number from 0 picks any.)",
            count, excerpt(id), excerpt(regions_.front().id)));
  }
  return static_cast<std::size_t>(std::ranges::find(regions_, id, &MpcdiRegion::id) -
                                  regions_.begin());
}

}  // namespace cupola::display
