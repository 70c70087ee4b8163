#include "cupola/display/ray_map.hpp"

#include "geometry/blend.hpp"

namespace cupola::display {
namespace {

std::vector<Projector> blended_with(const Rig& rig, const OutputSpec& output) {
  std::vector<Projector> others;
  const auto* own = std::get_if<Projector>(&output.optics);
  if (own == nullptr) return others;
  for (const OutputSpec& candidate : rig.outputs) {
    const auto* other = std::get_if<Projector>(&candidate.optics);
    if (other != nullptr && other != own && other->screen_name == own->screen_name) {
      others.push_back(*other);
    }
  }
  return others;
}

}  // namespace

RayMap build_ray_map(const Rig& rig, std::size_t output) {
  const OutputSpec& spec = rig.outputs.at(output);
  const std::vector<Projector> others = blended_with(rig, spec);
  const glm::ivec2 size = eye_regions(spec).front().size;
  RayMap map{.rays = {size, Ray{}},
             .directions = gives_directions(spec.optics),
             .stretch = is_squeezed(spec) ? glm::vec2(spec.size / size) : glm::vec2(1)};
  for (int y = 0; y < size.y; ++y) {
    for (int x = 0; x < size.x; ++x) {
      const glm::dvec2 uv = (glm::dvec2(x, y) + 0.5) / glm::dvec2(size);
      if (const auto target = trace(spec.optics, uv)) {
        map.rays.at(x, y) = {*target, static_cast<float>(blend_weight(uv, *target, others))};
      }
    }
  }
  return map;
}

}  // namespace cupola::display
