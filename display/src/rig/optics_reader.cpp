#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "cupola/display/frustum.hpp"

#include "rig/reading.hpp"

namespace cupola::display {
namespace {

constexpr Range half_angle_deg{-89.9, 89.9};

/// Two edges in ascending order, or one number for the angle between edges on both sides of zero.
glm::dvec2 read_edges(const Table& table, std::string_view key, Range range,
                      std::optional<glm::dvec2> fallback = {}) {
  if (table.has_number(key))
    return glm::dvec2(-0.5, 0.5) * table.number(key, {0.001, 2 * range.most});
  const glm::dvec2 edges = table.vec2(key, range, fallback);
  if (edges.y - edges.x < 0.001) {
    table.fail(
        key, fmt::format("\"{}\" runs from {} to {}, but must ascend. Left and down are negative.",
                         key, edges.x, edges.y));
  }
  return edges;
}

void require_beside(const Table& table, std::string_view needed, const Names& keys) {
  for (const std::string_view key : keys) {
    if (table.has(key) && !table.has(needed))
      table.fail(key, fmt::format(R"("{}" has no effect without "{}".)", key, needed));
  }
}

std::optional<Ball> read_size_of_screen(const Table& table, const Rig& rig) {
  require_beside(table, "radius", {"center"});
  if (!table.has("radius")) return {};
  return Ball{table.vec3("center", room_m, rig.viewer.pose.position),
              table.number("radius", length_m)};
}

Optics read_frustum(const Table& table, const Canvas& canvas) {
  require_beside(table, "distance", {"position"});
  const glm::dvec2 across = glm::tan(glm::radians(read_edges(table, "horizontal", half_angle_deg)));
  const glm::dvec2 upward =
      table.has("vertical")
          ? glm::tan(glm::radians(read_edges(table, "vertical", half_angle_deg)))
          : glm::dvec2(-0.5, 0.5) * (across.y - across.x) * canvas.whole.y / canvas.whole.x;
  const Plane unit = plane_at_tangents(across, upward, read_orientation(table));
  if (!table.has("distance")) return Perspective{unit};
  const double distance_m = table.number("distance", length_m);
  const glm::dvec3 position = table.vec3("position", room_m, glm::dvec3(0));
  return Wall{position + distance_m * unit.lower_left, position + distance_m * unit.lower_right,
              position + distance_m * unit.upper_left};
}

Lens with_distortion(const Table& table, Lens lens) {
  lens.distortion = table.vec2("distortion", distortions, glm::dvec2(0));
  if (!is_monotonic(lens))
    table.fail("distortion",
               "this distortion is so strong that it folds the picture over on itself.");
  return lens;
}

Projector read_projector(const Table& table, const Canvas& canvas, const Reading& reading) {
  require_beside(table, "lens_aperture", {"image_circle"});
  Lens lens;
  lens.height_over_width = canvas.whole.y / canvas.whole.x;
  lens.shift = table.vec2("lens_shift", lens_shifts, glm::dvec2(0));
  if (table.has("lens_aperture")) {
    if (table.has("throw_ratio"))
      table.fail("throw_ratio", "a fisheye lens has a lens_aperture in place of a throw_ratio.");
    lens.aperture_deg = table.number("lens_aperture", opening_deg);
    lens.circle_diameter =
        table.number("image_circle", {0.01, 10}, std::min(1.0, lens.height_over_width));
  } else {
    lens.throw_ratio = table.number("throw_ratio", throw_ratios);
  }
  const ScreenSpec& screen = reading.rig.screens[reading.screen_names.find(table, "screen")];
  Projector projector{.screen_name = screen.name,
                      .screen = screen.surface,
                      .position = table.vec3("position", room_m),
                      .room_from_projector = glm::mat3_cast(read_orientation(table)),
                      .lens = with_distortion(table, lens),
                      .black_level = table.number("black_level", black_levels, 0),
                      .blend_strength = table.number("blend_strength", blend_strengths, 1)};
  if (!table.has("mirror")) return projector;
  const Table mirror = table.table("mirror");
  mirror.allow({"center", "radius"});
  projector.mirror = {mirror.vec3("center", room_m), mirror.number("radius", length_m)};
  if (glm::distance(projector.mirror->centre, projector.position) <= projector.mirror->radius_m) {
    table.fail("mirror",
               "the projector is inside its mirror. The center is that of the whole sphere, behind "
               "the mirror's face.");
  }
  return projector;
}

Fisheye read_fisheye(const Table& table, const Canvas& canvas, const Rig& rig, bool squeezed) {
  Fisheye fisheye;
  fisheye.aperture_deg = table.number("aperture", opening_deg, 180);
  fisheye.room_from_dome =
      glm::mat3_cast(read_orientation(table) *
                     rotation_from_degrees({0, -table.number("tilt", {-180, 180}, 0), 0}));
  fisheye.dome = read_size_of_screen(table, rig);
  fisheye.offset = table.vec3("offset", {-1, 1}, glm::dvec3(0));
  if (glm::length(fisheye.offset) > 0.99)
    table.fail("offset", "the offset is in dome radii, and this one is not inside the dome.");

  const Table crop = table.table("crop");
  crop.allow({"left", "right", "top", "bottom"});
  const auto cut = [&](std::string_view side) { return 2 * crop.number(side, {0, 1}, 0); };
  fisheye.kept_low = glm::dvec2(cut("left"), cut("top")) - 1.0;
  fisheye.kept_high = 1.0 - glm::dvec2(cut("right"), cut("bottom"));
  const glm::dvec2 kept = fisheye.kept_high - fisheye.kept_low;
  if (std::min(kept.x, kept.y) < 0.001)
    table.fail("crop", "the crop leaves nothing of the picture.");

  // A warp mesh addresses a square picture, whatever the window's shape.
  const glm::dvec2 pixels = canvas.warped ? glm::dvec2(1) : squeezed ? canvas.whole : canvas.half;
  const glm::dvec2 shape(table.number("aspect", {0.001, 1000}, pixels.x / pixels.y), 1);
  const glm::dvec2 half = shape * std::max(kept.x / shape.x, kept.y) / 2.0;
  const glm::dvec2 middle = (fisheye.kept_low + fisheye.kept_high) / 2.0;
  fisheye.low = middle - half;
  fisheye.high = middle + half;
  return fisheye;
}

Panorama read_panorama(const Table& table, const Canvas& canvas, const Rig& rig, bool cylindrical) {
  Panorama panorama;
  panorama.cylindrical = cylindrical;
  panorama.room_from_panorama = glm::mat3_cast(read_orientation(table));
  panorama.longitude_deg = read_edges(table, "horizontal", angle_deg, panorama.longitude_deg);
  // By default a cylinder's pixels are square at the horizon.
  const double width = glm::radians(panorama.longitude_deg.y - panorama.longitude_deg.x);
  const double top_deg =
      cylindrical ? glm::degrees(std::atan(width / 2 * canvas.whole.y / canvas.whole.x)) : 90;
  panorama.latitude_deg =
      read_edges(table, "vertical", cylindrical ? half_angle_deg : Range{-90, 90},
                 glm::dvec2(-top_deg, top_deg));
  panorama.screen = read_size_of_screen(table, rig);
  return panorama;
}

Goggles read_goggles(const Table& table, const Canvas& canvas) {
  Lens lens;
  lens.throw_ratio = 0.5 / std::tan(glm::radians(table.number("horizontal", {1, 170}, 80) / 2));
  lens.height_over_width = canvas.half.y / canvas.half.x;
  lens.shift.x = table.number("lens_separation", {0.1, 0.9}, 0.5) - 0.5;
  return {with_distortion(table, lens), table.vec2("chromatic", {-0.2, 0.2}, glm::dvec2(0))};
}

}  // namespace

Names optics_types() {
  return {"wall", "frustum", "projector", "fisheye", "equirectangular", "cylindrical", "viewer"};
}

Names optics_keys(std::string_view type) {
  if (type == "wall") return {"lower_left", "lower_right", "upper_left"};
  if (type == "frustum") return {"horizontal", "vertical", "orientation", "distance", "position"};
  if (type == "projector") {
    return {"screen",     "position",      "orientation",   "throw_ratio",
            "lens_shift", "lens_aperture", "image_circle",  "distortion",
            "mirror",     "black_level",   "blend_strength"};
  }
  if (type == "fisheye")
    return {"aperture", "tilt", "orientation", "crop", "offset", "aspect", "radius", "center"};
  if (type == "viewer") return {"horizontal", "lens_separation", "distortion", "chromatic"};
  return {"horizontal", "vertical", "orientation", "radius", "center"};
}

void read_optics(const Table& table, const Canvas& canvas, Reading& reading, Viewport& viewport) {
  const std::string type = table.text("type");
  const bool two_dome_masters = type == "fisheye" && !canvas.warped && !table.has("aspect") &&
                                std::abs(canvas.half.x - canvas.half.y) < 1;
  viewport.squeezed = type != "viewer" && !two_dome_masters;
  if (type == "wall") {
    viewport.optics = read_plane(table);
  } else if (type == "frustum") {
    viewport.optics = read_frustum(table, canvas);
  } else if (type == "projector") {
    viewport.optics = read_projector(table, canvas, reading);
  } else if (type == "fisheye") {
    viewport.optics = read_fisheye(table, canvas, reading.rig, viewport.squeezed);
  } else if (type == "viewer") {
    viewport.optics = read_goggles(table, canvas);
  } else {
    viewport.optics = read_panorama(table, canvas, reading.rig, type == "cylindrical");
  }
}

}  // namespace cupola::display
