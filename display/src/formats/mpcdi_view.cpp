// Turns one region of an MPCDI package into optics, a warp and blend maps.

#include <cmath>
#include <map>

#include <fmt/format.h>
#include <xxhash.h>

#include "cupola/display/frustum.hpp"

#include "formats/mpcdi.hpp"
#include "formats/warp_files.hpp"

namespace cupola::display {
namespace {

/// The least and greatest of the first two channels, over the samples that are in use.
std::pair<glm::dvec2, glm::dvec2> span_of(const FloatImage& grid) {
  glm::dvec2 low(HUGE_VAL);
  glm::dvec2 high(-HUGE_VAL);
  for (const glm::vec3 sample : grid.pixels) {
    if (!std::isfinite(sample.x + sample.y)) continue;
    low = glm::min(low, glm::dvec2(sample));
    high = glm::max(high, glm::dvec2(sample));
  }
  return {low, high};
}

/// Places in a picture average about a half, and displacements about nothing.
bool looks_like_offsets(const FloatImage& grid) {
  const auto [low, high] = span_of(grid);
  const glm::dvec2 middle = (low + high) / 2.0;
  return middle.x < 0.2 && middle.y < 0.2 && low.x <= 0.01 && low.y <= 0.01;
}

}  // namespace

class Mpcdi::ViewBuilder {
 public:
  ViewBuilder(const Mpcdi& package, const MpcdiRegion& region, MpcdiChoices given,
              std::vector<std::string>& notes)
      : package_(package),
        region_(region),
        element_(*region.element),
        files_(region.files),
        given_(given),
        notes_(notes) {}

  MpcdiView build() {
    view_.size = region_.size;
    const std::string& profile = package_.profile_;
    if (profile == "3d" || profile == "sl") read_frustum();
    if (profile == "2d") read_flat();
    if (profile == "a3") read_points();
    if (const auto grid = profile == "3d" ? read_grid() : std::nullopt) warp_picture(*grid);
    if (profile == "sl" &&
        !(entry("geometryWarpFile").string("path") + entry("distortionMap").string("path"))
             .empty()) {
      note(
          "its geometry and distortion maps are ignored, and the scene is drawn from the "
          "projector's own frustum.");
    }
    view_.alpha = read_map("alphaMap", given_.alpha_gamma);
    view_.beta = read_map("betaMap", {});
    view_.choices.alpha_gamma = given_.alpha_gamma;
    for (const Element* extension :
         package_.manifest_.or_empty("extensionSet").all({"extension"})) {
      note(fmt::format("the extension \"{}\" is ignored.", excerpt(extension->string("name"))));
    }
    if (!guesses_.empty()) {
      note(
          fmt::format("read with {}. Those keys of a rig's \"mpcdi\" output say otherwise; cupola "
                      "import writes one.",
                      fmt::join(guesses_, ", ")));
    }
    return std::move(view_);
  }

 private:
  void note(std::string_view message) {
    notes_.push_back(located({package_.path_.string()},
                             fmt::format("region \"{}\": {}", excerpt(region_.id), message)));
  }

  bool choose(std::optional<bool> MpcdiChoices::*choice, bool guess, std::string_view why = {}) {
    for (const MpcdiSwitch& words : mpcdi_switches) {
      if (words.choice == choice && !(given_.*choice))
        guesses_.push_back(
            fmt::format("{} = \"{}\"{}", words.key, guess ? words.yes : words.no, why));
    }
    return *(view_.choices.*choice = (given_.*choice).value_or(guess));
  }

  const Element& entry(std::string_view name) const {
    return files_ != nullptr ? files_->or_empty(name) : element_.or_empty(name);
  }

  std::optional<SourceFile> member(const std::string& name) {
    auto file = package_.member(name);
    if (file && !package_.archive_)
      view_.loose_files =
          XXH3_64bits_withSeed(file->bytes.data(), file->bytes.size(), view_.loose_files);
    return file;
  }

  std::optional<SourceFile> file_of(std::string_view name) {
    const std::string path = entry(name).string("path");
    if (path.empty()) return {};
    auto file = member(path);
    if (!file)
      entry(name).fail(fmt::format(R"(it lacks "{}", the {} of region "{}".)", excerpt(path), name,
                                   excerpt(region_.id)));
    return file;
  }

  /// Top row first.
  std::optional<FloatImage> read_grid() {
    auto file = file_of("geometryWarpFile");
    const bool unlisted = !file && files_ == nullptr;
    if (unlisted) file = member(region_.id + ".pfm");
    if (unlisted && file) {
      note(fmt::format(
          "the manifest names no files, so {}.pfm is taken as its warp, and it has no blend.",
          excerpt(region_.id)));
    }
    if (!file) return {};
    FloatImage grid = parse_pfm(*file);
    if (!choose(&MpcdiChoices::top_row_first, true)) grid.flip_rows();
    return grid;
  }

  bool at_centres(const FloatImage& grid) {
    return choose(&MpcdiChoices::centres, grid.size == region_.size);
  }

  Shade read_map(std::string_view name, std::optional<double> gamma) {
    const auto file = file_of(name);
    if (!file) return {};
    const double embedded = entry(name).number("gammaEmbedded", name == "alphaMap" ? 2.2 : 1);
    if (embedded < 0.1 || embedded > 10)
      entry(name).fail(fmt::format("gammaEmbedded must be from 0.1 to 10, not {}.", embedded));
    return {parse_shade(*file), gamma.value_or(embedded)};
  }

  double unit_m() {
    static const std::map<std::string, double> units{{"mm", 0.001}, {"cm", 0.01},   {"dm", 0.1},
                                                     {"m", 1},      {"in", 0.0254}, {"ft", 0.3048},
                                                     {"yd", 0.9144}};
    const auto stated = units.find(lower_case(entry("geometryWarpFile").string("geometricUnit")));
    if (!given_.unit_m && stated == units.end()) guesses_.emplace_back("unit = 1 (metres)");
    return *(view_.choices.unit_m =
                 given_.unit_m.value_or(stated == units.end() ? 1 : stated->second));
  }

  /// The three vectors say how the file's axes lie: pitch points right, yaw down and roll forward.
  static glm::dmat3 room_from_file(const Element& frame) {
    return glm::transpose(
        glm::dmat3(vector_of(frame, "pitch"), -vector_of(frame, "yaw"), -vector_of(frame, "roll")));
  }

  static glm::dvec3 vector_of(const Element& frame, const std::string& name) {
    return {frame.number(name + 'x'), frame.number(name + 'y'), frame.number(name + 'z')};
  }

  void read_frustum() {
    const Element& frustum = element_.need("frustum");
    glm::dvec2 across(frustum.number("leftAngle"), frustum.number("rightAngle"));
    glm::dvec2 upward(frustum.number("downAngle"), frustum.number("upAngle"));
    // A signed frustum can lie wholly to one side of its axis, but then its edges still ascend.
    const bool positive = across.x > 0 && upward.x > 0;
    const bool vioso = positive && element_.find("color") != nullptr;
    if (vioso || (positive && (across.x >= across.y || upward.x >= upward.y))) {
      across.x = -across.x;
      upward.x = -upward.x;
    }
    for (const glm::dvec2 edges : {across, upward}) {
      if (!(edges.x > -90 && edges.y - edges.x > 0.001 && edges.y < 90)) {
        frustum.fail(
            fmt::format("a frustum from {} to {} degrees encloses no view.", edges.x, edges.y));
      }
    }
    const bool reversed =
        choose(&MpcdiChoices::reversed_yaw, vioso, vioso ? " (it looks like VIOSO's)" : "");
    const glm::dvec3 angles(frustum.number("yaw") * (reversed ? -1 : 1), frustum.number("pitch"),
                            frustum.number("roll"));
    view_.optics = Perspective{plane_at_tangents(glm::tan(glm::radians(across)),
                                                 glm::tan(glm::radians(upward)),
                                                 rotation_from_degrees(angles))};
    if (const Element* frame = element_.find("coordinateFrame")) {
      view_.viewpoint = room_from_file(*frame) * vector_of(*frame, "pos") * unit_m();
    } else if (package_.profile_ == "sl") {
      element_.fail("a region of profile sl needs a coordinateFrame.");
    }
  }

  void warp_picture(FloatImage grid) {
    if (!choose(&MpcdiChoices::offsets, looks_like_offsets(grid))) {
      return address_picture(std::move(grid), glm::vec2(0), glm::vec2(1));
    }
    const SourceFile origin{package_.path_, {}};
    check_grid_size(grid.size, origin, 0);
    NodeGrid nodes{grid.size, {}};
    for (int y = 0; y < grid.size.y; ++y) {
      for (int x = 0; x < grid.size.x; ++x) {
        const glm::vec2 source = glm::vec2(x, y) / glm::vec2(grid.size - 1);
        nodes.nodes.push_back(
            {source + glm::vec2(grid.at(x, y)) * glm::vec2(1, -1), {{source, 0}}});
      }
    }
    view_.warp = warp_of(std::move(nodes), origin);
  }

  /// The grid's values span this part of the picture, with v upward.
  void address_picture(FloatImage grid, glm::vec2 origin, glm::vec2 extent) {
    for (glm::vec3& sample : grid.pixels)
      sample = {origin + glm::vec2(sample.x, 1 - sample.y) * extent, 0};
    const bool centres = at_centres(grid);
    view_.warp = std::make_shared<Warp>(std::move(grid), centres);
  }

  void read_flat() {
    view_.content_size = region_.buffer_size;
    const glm::dvec2 across = glm::dvec2(-1, 1) * std::tan(glm::radians(30.0));
    view_.optics = Perspective{
        plane_at_tangents(across, across * region_.buffer_size.y / region_.buffer_size.x,
                          rotation_from_degrees(glm::dvec3(0)))};
    auto grid = read_grid();
    if (!grid) {
      FloatImage whole({2, 2}, glm::vec3(0));
      whole.pixels = {{0, 1, 0}, {1, 1, 0}, {0, 0, 0}, {1, 0, 0}};
      return address_picture(std::move(whole), region_.origin, region_.extent);
    }
    // Values that keep within their region's share of the buffer are taken as the buffer's own.
    const auto [low, high] = span_of(*grid);
    const glm::dvec2 used = (high - low) / ((1.0 + region_.extent) / 2.0);
    const bool narrow =
        (region_.extent.x < 0.9 && used.x < 1) || (region_.extent.y < 0.9 && used.y < 1);
    const bool whole = choose(&MpcdiChoices::whole_buffer, narrow);
    address_picture(std::move(*grid), whole ? glm::dvec2(0) : region_.origin,
                    whole ? glm::dvec2(1) : region_.extent);
  }

  void read_points() {
    auto grid = read_grid();
    if (!grid) element_.fail("a region of profile a3 needs a geometryWarpFile.");
    glm::dmat3 axes(1);
    if (const Element* frame = element_.find("coordinateFrame"); frame != nullptr && !given_.z_up) {
      axes = room_from_file(*frame);
    } else if (choose(&MpcdiChoices::z_up, false)) {
      axes = {{1, 0, 0}, {0, 0, -1}, {0, 1, 0}};
    }
    axes *= unit_m();
    for (glm::vec3& sample : grid->pixels) {
      const glm::dvec3 point = axes * glm::dvec3(sample);
      sample = glm::length(point) < 1e6 ? glm::vec3(point) : glm::vec3(NAN);
    }
    if (lower_case(entry("geometryWarpFile").string("originOf3DData")) != "idealeyepoint") {
      note("the origin of its points is not said to be the eye. Check the rig's viewer.position.");
    }
    view_.optics = MeasuredPoints{};
    const bool centres = at_centres(*grid);
    view_.warp = std::make_shared<Warp>(std::move(*grid), centres);
  }

  const Mpcdi& package_;
  const MpcdiRegion& region_;
  const Element& element_;
  const Element* files_;
  MpcdiChoices given_;
  std::vector<std::string>& notes_;
  std::vector<std::string> guesses_;
  MpcdiView view_;
};

MpcdiView Mpcdi::view(std::size_t region, MpcdiChoices choices,
                      std::vector<std::string>& notes) const {
  if (region >= regions_.size()) {
    throw InputError({path_.string()}, fmt::format("it has no region {}. They run from 0 to {}.",
                                                   region, regions_.size() - 1));
  }
  return ViewBuilder(*this, regions_[region], choices, notes).build();
}

}  // namespace cupola::display
