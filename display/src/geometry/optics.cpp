#include "cupola/display/optics.hpp"

#include <cmath>

#include "geometry/lens.hpp"

namespace cupola::display {
namespace {

using Target = std::optional<glm::dvec3>;

glm::dvec3 on_plane(const Plane& plane, glm::dvec2 uv) {
  return plane.upper_left + uv.x * (plane.lower_right - plane.lower_left) +
         uv.y * (plane.lower_left - plane.upper_left);
}

glm::dvec3 placed(const std::optional<Ball>& ball, glm::dvec3 in_radii) {
  return ball ? ball->centre + ball->radius_m * in_radii : glm::normalize(in_radii);
}

Target trace_one(const Wall& wall, glm::dvec2 uv) { return on_plane(wall, uv); }

Target trace_one(const Perspective& view, glm::dvec2 uv) {
  return glm::normalize(on_plane(view.from_eye, uv));
}

Target trace_one(const Projector& projector, glm::dvec2 uv) {
  const auto leaving = through(projector.lens, uv);
  if (!leaving) return {};
  glm::dvec3 origin = projector.position;
  glm::dvec3 direction = projector.room_from_projector * *leaving;
  if (const auto& mirror = projector.mirror) {
    direction = glm::normalize(direction);
    const glm::dvec3 offset = origin - mirror->centre;
    const double along = -glm::dot(offset, direction);
    const double half_chord_squared =
        mirror->radius_m * mirror->radius_m - glm::dot(offset, offset) + along * along;
    if (along < 0 || half_chord_squared <= 0) return {};
    origin += direction * (along - std::sqrt(half_chord_squared));
    direction = glm::reflect(direction, (origin - mirror->centre) / mirror->radius_m);
  }
  const auto t = first_hit(projector.screen, origin, direction);
  if (!t) return {};
  return origin + *t * direction;
}

Target trace_one(const Fisheye& fisheye, glm::dvec2 uv) {
  const glm::dvec2 disc = glm::mix(fisheye.low, fisheye.high, uv);
  const double radius = glm::length(disc);
  if (radius > 1 || disc != glm::clamp(disc, fisheye.kept_low, fisheye.kept_high)) return {};
  const double from_pole = radius * glm::radians(fisheye.aperture_deg / 2);
  const glm::dvec2 level = radius > 0 ? disc * (std::sin(from_pole) / radius) : disc;
  const glm::dvec3 on_dome(level.x, std::cos(from_pole), -level.y);
  return placed(fisheye.dome, fisheye.room_from_dome * (on_dome - fisheye.offset));
}

Target trace_one(const Panorama& panorama, glm::dvec2 uv) {
  const double longitude =
      glm::radians(glm::mix(panorama.longitude_deg.x, panorama.longitude_deg.y, uv.x));
  const glm::dvec2 edges = glm::radians(panorama.latitude_deg);
  const double latitude = glm::mix(edges.y, edges.x, uv.y);
  const double level = panorama.cylindrical ? 1 : std::cos(latitude);
  const double height = panorama.cylindrical ? glm::mix(std::tan(edges.y), std::tan(edges.x), uv.y)
                                             : std::sin(latitude);
  return placed(panorama.screen,
                panorama.room_from_panorama *
                    glm::dvec3(level * std::sin(longitude), height, -level * std::cos(longitude)));
}

Target trace_one(const Goggles& goggles, glm::dvec2 uv) {
  return glm::normalize(through(goggles.lens, uv).value());
}

Target trace_one(const MeasuredPoints& /*points*/, glm::dvec2 /*uv*/) { return {}; }

/// The point of a convex mirror at which light from `from` is reflected to `to`: Alhazen's problem.
/// It lies on the arc between the two, where the path is shortest.
std::optional<glm::dvec3> reflection_point(const Ball& mirror, glm::dvec3 from, glm::dvec3 to) {
  const glm::dvec3 a = (from - mirror.centre) / mirror.radius_m;
  const glm::dvec3 b = (to - mirror.centre) / mirror.radius_m;
  const glm::dvec3 first = glm::normalize(a);
  const glm::dvec3 last = glm::normalize(b);
  if (glm::dot(b, b) <= 1 || glm::dot(first, last) < -0.9999) return {};
  double low = 0;
  double high = 1;
  glm::dvec3 normal = first;
  for (int halving = 0; halving < 32; ++halving) {
    const double middle = (low + high) / 2;
    normal = glm::normalize(glm::mix(first, last, middle));
    const glm::dvec3 bisector = glm::normalize(a - normal) + glm::normalize(b - normal);
    (glm::dot(glm::cross(normal, bisector), glm::cross(first, last)) > 0 ? low : high) = middle;
  }
  if (glm::dot(a, normal) <= 1 || glm::dot(b, normal) <= 1) return {};
  return mirror.centre + mirror.radius_m * normal;
}

/// What the light for `point` leaves the lens toward.
std::optional<glm::dvec3> first_stop(const Projector& projector, glm::dvec3 point) {
  return projector.mirror ? reflection_point(*projector.mirror, projector.position, point) : point;
}

}  // namespace

bool gives_directions(const Optics& optics) {
  if (const auto* fisheye = std::get_if<Fisheye>(&optics)) return !fisheye->dome;
  if (const auto* panorama = std::get_if<Panorama>(&optics)) return !panorama->screen;
  return std::holds_alternative<Perspective>(optics) || std::holds_alternative<Goggles>(optics);
}

std::optional<glm::dvec3> trace(const Optics& optics, glm::dvec2 uv, Eye eye) {
  if (eye == Eye::right && std::holds_alternative<Goggles>(optics)) {
    return *trace(optics, {1 - uv.x, uv.y}) * glm::dvec3(-1, 1, 1);
  }
  return std::visit([&](const auto& kind) { return trace_one(kind, uv); }, optics);
}

std::optional<glm::dvec2> image_of(const Projector& projector, glm::dvec3 point) {
  const auto bounce = first_stop(projector, point);
  if (!bounce) return {};
  const auto reach = place_in_plane(projector.lens,
                                    (*bounce - projector.position) * projector.room_from_projector);
  return reach ? std::optional(reach->uv) : std::nullopt;
}

std::optional<Reach> lit_from(const Projector& projector, glm::dvec3 point) {
  const auto bounce = first_stop(projector, point);
  if (!bounce) return {};
  const glm::dvec3 leaving = *bounce - projector.position;
  auto reach = place_in_image(projector.lens, leaving * projector.room_from_projector);
  if (!reach) return {};
  if (const auto& mirror = projector.mirror) {
    reach->clearance *=
        glm::dot(glm::normalize(leaving), mirror->centre - *bounce) / mirror->radius_m;
  }
  // One part of a screen can shade another.
  const glm::dvec3 origin = projector.mirror ? *bounce : projector.position;
  const auto t = first_hit(projector.screen, origin, point - origin);
  if (t && *t < 1 - 1e-5) return {};
  return reach;
}

}  // namespace cupola::display
