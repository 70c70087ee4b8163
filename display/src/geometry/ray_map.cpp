#include "cupola/display/ray_map.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <thread>

#include "geometry/blend.hpp"
#include "geometry/packing.hpp"

namespace cupola::display {
namespace {

/// On several threads at once, if the pane is large.
template <typename Visit>
void for_each_pixel(const Pane& pane, Visit visit) {
  std::atomic<int> next_row = 0;
  const auto work = [&] {
    for (int y = next_row++; y < pane.size.y; y = next_row++) {
      for (int x = 0; x < pane.size.x; ++x) visit(x, y, pane.uv_at(glm::dvec2(x, y) + 0.5));
    }
  };
  const int threads = std::min({pane.size.x * pane.size.y / 100'000,
                                static_cast<int>(std::thread::hardware_concurrency()), 8});
  std::vector<std::jthread> helpers;
  while (std::ssize(helpers) + 1 < threads) helpers.emplace_back(work);
  work();
}

class Tracer {
 public:
  Tracer(const Rig& rig, std::size_t output, const Pane& pane)
      : spec_(rig.outputs.at(output)),
        viewport_(spec_.viewports.at(pane.viewport)),
        pane_(pane),
        team_(viewport_.blend ? Team{} : team_of(rig, viewport_)),
        ring_(gives_directions(viewport_.optics) ? glm::dvec3(0)
                                                 : eye_ring(spec_, pane, rig.viewer)),
        centre_(viewport_.viewpoint.value_or(rig.viewer.pose.position)) {}

  RayMap unlit_map() const {
    RayMap map{.rays = {pane_.size, Ray{}}, .directions = gives_directions(viewport_.optics)};
    if (viewport_.squeezed) map.stretch = glm::vec2(eyes_packed(spec_.stereo));
    if (const auto* goggles = std::get_if<Goggles>(&viewport_.optics))
      map.chromatic = 1.0 + goggles->chromatic;
    return map;
  }

  Ray ray_at(glm::dvec2 uv) const {
    const auto traced = trace(viewport_, uv, pane_.eye);
    if (!traced) return {};
    double weight = blend_weight(team_, viewport_, traced->target);
    if (traced->brightness != 1) weight *= std::pow(traced->brightness, spec_.gamma);
    return {traced->target - omnidirectional_offset(ring_, traced->target - centre_),
            static_cast<float>(weight)};
  }

 private:
  const OutputSpec& spec_;
  const Viewport& viewport_;
  Pane pane_;
  Team team_;
  glm::dvec3 ring_;
  glm::dvec3 centre_;
};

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
  const Tracer tracer(rig, output, pane);
  RayMap map = tracer.unlit_map();
  for_each_pixel(pane, [&](int x, int y, glm::dvec2 uv) { map.rays.at(x, y) = tracer.ray_at(uv); });
  return map;
}

RayMap draft_ray_map(const Rig& rig, std::size_t output, const Pane& pane) {
  constexpr int step = 8;
  const Tracer tracer(rig, output, pane);
  Image<Ray> grid((pane.size - 1) / step + 2, Ray{});
  for (int y = 0; y < grid.size.y; ++y) {
    for (int x = 0; x < grid.size.x; ++x)
      grid.at(x, y) = tracer.ray_at(pane.uv_at(glm::dvec2(x, y) * double{step} + 0.5));
  }
  RayMap map = tracer.unlit_map();
  for_each_pixel(pane, [&](int x, int y, glm::dvec2 uv) {
    const auto corner = [&](int right, int down) {
      const Ray& ray = grid.at(x / step + right, y / step + down);
      return glm::vec4(ray.target, ray.weight);
    };
    const glm::mat4 corners(corner(0, 0), corner(1, 0), corner(0, 1), corner(1, 1));
    const glm::vec4 weights(corners[0].w, corners[1].w, corners[2].w, corners[3].w);
    const glm::bvec4 unlit = glm::lessThan(weights, glm::vec4(0));
    if (glm::any(unlit)) {
      if (!glm::all(unlit)) map.rays.at(x, y) = tracer.ray_at(uv);
      return;
    }
    const glm::vec2 along = glm::vec2(x % step, y % step) / float{step};
    const glm::vec4 mixed = glm::mix(glm::mix(corners[0], corners[1], along.x),
                                     glm::mix(corners[2], corners[3], along.x), along.y);
    map.rays.at(x, y) = {mixed, mixed.w};
  });
  return map;
}

Tone build_tone(const Rig& rig, std::size_t output, const Pane& pane, const RayMap* map) {
  const Viewport& viewport = rig.outputs.at(output).viewports.at(pane.viewport);
  Tone tone;
  if (viewport.blend || viewport.mask) {
    tone.shade = {pane.size, glm::vec3(1)};
    for_each_pixel(pane, [&](int x, int y, glm::dvec2 uv) {
      if (viewport.blend) tone.shade.at(x, y) *= viewport.blend.at(uv);
      if (viewport.mask) tone.shade.at(x, y) *= viewport.mask.at(uv);
    });
  }
  const Team team = team_of(rig, viewport);
  const double floor = viewport.black ? 0 : brightest_black(team);
  if (!viewport.black && floor == 0) return tone;

  tone.floor = static_cast<float>(floor);
  tone.lift = {pane.size, glm::vec3(0)};
  for_each_pixel(pane, [&](int x, int y, glm::dvec2 uv) {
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
