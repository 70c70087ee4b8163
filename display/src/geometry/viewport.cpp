#include "cupola/display/viewport.hpp"

namespace cupola::display {

glm::vec3 Shade::at(glm::dvec2 uv) const {
  const glm::vec3 value =
      bilinear(image->size, uv, [&](int x, int y) { return glm::vec3(image->at(x, y)); });
  return glm::pow(value / 65535.0F, glm::vec3(static_cast<float>(gamma)));
}

std::optional<Traced> trace(const Viewport& viewport, glm::dvec2 uv, Eye eye) {
  double brightness = 1;
  if (viewport.warp) {
    const auto sample = viewport.warp->at(uv);
    if (!sample) return {};
    if (std::holds_alternative<MeasuredPoints>(viewport.optics)) return Traced{sample->source};
    uv = glm::dvec2(sample->source);
    brightness = sample->brightness;
    if (uv != glm::clamp(uv, 0.0, 1.0)) return {};
  }
  const auto target = trace(viewport.optics, glm::mix(uv, 1.0 - uv, viewport.flip), eye);
  if (!target) return {};
  return Traced{*target, brightness};
}

std::optional<glm::dvec3> sight_of(const Viewport& viewport, const Head& head, glm::dvec2 uv,
                                   double far_m) {
  const auto traced = trace(viewport, uv);
  if (!traced) return {};
  if (std::holds_alternative<Goggles>(viewport.optics))
    return head.pose.rotation * traced->target * far_m;
  if (gives_directions(viewport.optics)) return traced->target * far_m;
  return traced->target - viewport.viewpoint.value_or(head.pose.position);
}

}  // namespace cupola::display
