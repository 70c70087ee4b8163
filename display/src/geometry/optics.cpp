#include "cupola/display/optics.hpp"

#include <cmath>

namespace cupola::display {
namespace {

std::optional<glm::dvec3> trace_one(const Wall& wall, glm::dvec2 uv) {
  return wall.upper_left + uv.x * (wall.lower_right - wall.lower_left) +
         uv.y * (wall.lower_left - wall.upper_left);
}

std::optional<glm::dvec3> trace_one(const Projector& projector, glm::dvec2 uv) {
  const glm::dvec3 direction =
      projector.room_from_projector *
      glm::dvec3(uv.x - 0.5 + projector.lens_shift.x,
                 (0.5 - uv.y + projector.lens_shift.y) * projector.height_over_width,
                 -projector.throw_ratio);
  const auto t = first_hit(projector.screen, projector.position, direction);
  if (!t) return {};
  return projector.position + *t * direction;
}

std::optional<glm::dvec3> trace_one(const Fisheye& fisheye, glm::dvec2 uv) {
  const glm::dvec2 disc = (2.0 * uv - 1.0) / fisheye.diameter_uv;
  const double radius = glm::length(disc);
  if (radius > 1) return {};
  const double from_pole = radius * glm::radians(fisheye.aperture_deg / 2);
  const glm::dvec2 level = radius > 0 ? disc * (std::sin(from_pole) / radius) : disc;
  return fisheye.room_from_dome * glm::dvec3(level.x, std::cos(from_pole), -level.y);
}

}  // namespace

bool gives_directions(const Optics& optics) { return std::holds_alternative<Fisheye>(optics); }

std::optional<glm::dvec3> trace(const Optics& optics, glm::dvec2 uv) {
  return std::visit([&](const auto& kind) { return trace_one(kind, uv); }, optics);
}

std::optional<glm::dvec2> lit_from(const Projector& projector, glm::dvec3 point) {
  const glm::dvec3 direction = point - projector.position;
  const glm::dvec3 local = direction * projector.room_from_projector;
  if (local.z >= 0) return {};
  const glm::dvec2 image = glm::dvec2(local) * (projector.throw_ratio / -local.z);
  const glm::dvec2 uv(0.5 + image.x - projector.lens_shift.x,
                      0.5 - image.y / projector.height_over_width + projector.lens_shift.y);
  if (uv.x <= 0 || uv.x >= 1 || uv.y <= 0 || uv.y >= 1) return {};
  // From outside a curved screen, its near side shades its far side.
  const auto t = first_hit(projector.screen, projector.position, direction);
  if (t && *t < 1 - 1e-6) return {};
  return uv;
}

}  // namespace cupola::display
