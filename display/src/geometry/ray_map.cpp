#include "cupola/display/ray_map.hpp"

#include <cmath>

#include "geometry/blend.hpp"

namespace cupola::display {
namespace {

template <typename Visit>
void for_each_pixel(glm::ivec2 size, Visit visit) {
  for (int y = 0; y < size.y; ++y) {
    for (int x = 0; x < size.x; ++x) visit(x, y, (glm::dvec2(x, y) + 0.5) / glm::dvec2(size));
  }
}

}  // namespace

glm::dvec3 omnidirectional_offset(glm::dvec3 ring, glm::dvec3 sight) {
  // shaders/omnidirectional.glsl does the same. The constants keep 91% of the separation at 45
  // degrees up.
  const glm::dvec3 side = glm::cross(ring, sight);
  const double whole = glm::dot(ring, ring) * glm::dot(sight, sight);
  if (whole == 0) return glm::dvec3(0);
  return side * (glm::length(ring) / std::sqrt(0.8 * glm::dot(side, side) + 0.2 * whole));
}

glm::dvec3 eye_ring(const OutputSpec& output, const Pane& pane, const Head& head) {
  if (!output.omnidirectional || pane.eye == Eye::centre) return glm::dvec3(0);
  return head.pose.rotation *
         glm::dvec3(0, (pane.eye == Eye::left ? 0.5 : -0.5) * head.eye_separation_m, 0);
}

RayMap build_ray_map(const Rig& rig, std::size_t output, const Pane& pane) {
  const OutputSpec& spec = rig.outputs.at(output);
  const Viewport& viewport = spec.viewports.at(pane.viewport);
  const Team team = viewport.blend ? Team{} : team_of(rig, viewport);
  RayMap map{.rays = {pane.size, Ray{}}, .directions = gives_directions(viewport.optics)};
  if (viewport.squeezed && spec.stereo == Stereo::side_by_side) map.stretch.x = 2;
  if (viewport.squeezed && spec.stereo == Stereo::top_bottom) map.stretch.y = 2;
  if (const auto* goggles = std::get_if<Goggles>(&viewport.optics))
    map.chromatic = 1.0 + goggles->chromatic;

  const glm::dvec3 ring = map.directions ? glm::dvec3(0) : eye_ring(spec, pane, rig.viewer);
  const glm::dvec3 centre = viewport.viewpoint.value_or(rig.viewer.pose.position);
  for_each_pixel(pane.size, [&](int x, int y, glm::dvec2 uv) {
    const auto traced = trace(viewport, uv, pane.eye);
    if (!traced) return;
    double weight = blend_weight(team, viewport, traced->target);
    if (traced->brightness != 1) weight *= std::pow(traced->brightness, spec.gamma);
    map.rays.at(x, y) = {traced->target - omnidirectional_offset(ring, traced->target - centre),
                         static_cast<float>(weight)};
  });
  return map;
}

Tone build_tone(const Rig& rig, std::size_t output, const Pane& pane, const RayMap* map) {
  const Viewport& viewport = rig.outputs.at(output).viewports.at(pane.viewport);
  Tone tone;
  if (viewport.blend || viewport.mask) {
    tone.shade = {pane.size, glm::vec3(1)};
    for_each_pixel(pane.size, [&](int x, int y, glm::dvec2 uv) {
      if (viewport.blend) tone.shade.at(x, y) *= viewport.blend.at(uv);
      if (viewport.mask) tone.shade.at(x, y) *= viewport.mask.at(uv);
    });
  }
  const Team team = team_of(rig, viewport);
  const double floor = viewport.black ? 0 : brightest_black(team);
  if (!viewport.black && floor == 0) return tone;

  tone.floor = static_cast<float>(floor);
  tone.lift = {pane.size, glm::vec3(0)};
  for_each_pixel(pane.size, [&](int x, int y, glm::dvec2 uv) {
    if (viewport.black) {
      tone.lift.at(x, y) = viewport.black.at(uv);
    } else if (const auto traced = trace(viewport, uv)) {
      // What is missing here is made up by the projectors that light it, each by its weight.
      const auto missing =
          static_cast<float>(std::max(floor - black_at(team, traced->target), 0.0));
      const glm::vec3 shade = tone.shade.pixels.empty() ? glm::vec3(1) : tone.shade.at(x, y);
      tone.lift.at(x, y) = missing * map->rays.at(x, y).weight * shade;
    }
  });
  return tone;
}

}  // namespace cupola::display
