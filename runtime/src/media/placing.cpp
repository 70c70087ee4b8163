#include "media/placing.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "cupola/display/preview.hpp"

#include "media/footage.hpp"

namespace cupola::runtime {
namespace {

using std::numbers::pi;

Packing packing_for(Layout layout, double aspect) {
  const double usual = layout == Layout::equirectangular ? 2 : 1;
  if (layout == Layout::panel || layout == Layout::cube) return Packing::mono;
  if (std::abs(aspect / usual - 2) < 0.02) return Packing::side_by_side;
  return std::abs(aspect / usual - 0.5) < 0.005 ? Packing::top_bottom : Packing::mono;
}

/// The frame of the whole picture, if the rig is flat screens in front of the viewer.
std::optional<glm::dmat3> flat_frame(const display::Rig& rig) {
  glm::dvec2 low(HUGE_VAL);
  glm::dvec2 high(-HUGE_VAL);
  for (const display::OutputSpec& output : rig.outputs) {
    for (const glm::dvec3 direction : display::lit_directions(output, rig.viewer)) {
      if (direction.z > -0.3) return {};
      low = glm::min(low, glm::dvec2(direction) / -direction.z);
      high = glm::max(high, glm::dvec2(direction) / -direction.z);
    }
  }
  if (!(low.x < high.x && low.y < high.y)) return {};
  const glm::dvec2 half = (high - low) / 2.0;
  return glm::dmat3({half.x, 0, 0}, {0, half.y, 0}, {-low - half, 1});
}

}  // namespace

Staging staging_of(const display::Rig& rig, const Scene& scene) {
  Staging staging;
  if (scene.layers.empty()) return staging;
  const std::optional<display::Dome> dome = display::dome_of(rig);
  if (dome) staging.room_from_dome = dome->room_from_dome;
  if (std::ranges::all_of(scene.layers,
                          [](const Layer& layer) { return layer.aim_deg.has_value(); }))
    return staging;
  if (const auto flat = dome ? std::nullopt : flat_frame(rig)) {
    staging.room_from_panel = *flat;
    return staging;
  }
  const display::Focus focus = display::focus_of(rig);
  const double half = std::tan(glm::radians(focus.half_angle_deg));
  staging.room_from_panel =
      glm::mat3_cast(display::rotation_from_degrees(display::degrees_toward(focus.direction)));
  staging.room_from_panel[0] *= half;
  staging.room_from_panel[1] *= 0.7 * half;
  return staging;
}

Placing placing_of(const Layer& layer, Layout layout, const Staging& staging) {
  const glm::dvec2 whole = layer.footage->shape;
  Placing placing{layer.packing.value_or(packing_for(layout, whole.x / whole.y))};
  const glm::dvec2 shape = whole / glm::dvec2(placing.packing == Packing::side_by_side ? 2 : 1,
                                              placing.packing == Packing::top_bottom ? 2 : 1);
  glm::dmat3& frame = placing.room_from_layer;
  frame = glm::mat3_cast(display::rotation_from_degrees(layer.aim_deg.value_or(glm::dvec3(0))));
  if (layer.in_dome.value_or(layout == Layout::dome_master || layout == Layout::panel))
    frame = staging.room_from_dome * frame;
  if (layout != Layout::panel) {
    placing.texel_angle = layout == Layout::dome_master
                              ? glm::radians(layer.aperture_deg) / std::min(shape.x, shape.y)
                          : layout == Layout::equirectangular
                              ? std::max(2 * pi / shape.x, pi / shape.y)
                              : 2 / std::sqrt(shape.x * shape.y / 6);
    return placing;
  }
  double half_width = std::tan(glm::radians(layer.width_deg / 2));
  if (!layer.aim_deg) {
    frame = staging.room_from_panel;
    half_width = std::min(glm::length(frame[0]), glm::length(frame[1]) * shape.x / shape.y);
  }
  frame[0] = glm::normalize(frame[0]) * half_width;
  frame[1] = glm::normalize(frame[1]) * half_width * shape.y / shape.x;
  placing.texel_angle = 2 * half_width / shape.x;
  return placing;
}

}  // namespace cupola::runtime
