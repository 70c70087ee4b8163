#include "cupola/display/screen.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace cupola::display {
namespace {

/// A lens that sits exactly in the screen's surface does not light the point that it sits on.
constexpr double least_t = 1e-6;
/// Keeps rounding from cutting a slit where a full cylinder or sphere closes on itself.
constexpr double cosine_slack = 1e-12;

/// The first `t` at which `offset + t * direction` has length `radius` and is accepted.
template <typename Vector, typename Accept>
std::optional<double> first_root(Vector offset, Vector direction, double radius, Accept accept) {
  const double a = glm::dot(direction, direction);
  const double b = glm::dot(offset, direction);
  const double discriminant = b * b - a * (glm::dot(offset, offset) - radius * radius);
  if (a == 0 || discriminant < 0) return {};
  const double root = std::sqrt(discriminant);
  for (const double t : {(-b - root) / a, (-b + root) / a}) {
    if (t > least_t && accept(t, (offset + t * direction) / radius)) return t;
  }
  return {};
}

std::optional<double> hit(const Plane& plane, glm::dvec3 origin, glm::dvec3 direction) {
  const glm::dvec3 across = plane.lower_right - plane.lower_left;
  const glm::dvec3 up = plane.upper_left - plane.lower_left;
  const glm::dvec3 normal = glm::cross(across, up);
  const double approach = glm::dot(direction, normal);
  if (approach == 0) return {};
  const double t = glm::dot(plane.lower_left - origin, normal) / approach;
  const glm::dvec3 on_plane = origin + t * direction - plane.lower_left;
  const double area = glm::dot(normal, normal);
  const double x = glm::dot(glm::cross(on_plane, up), normal) / area;
  const double y = glm::dot(glm::cross(across, on_plane), normal) / area;
  if (t > least_t && x >= 0 && x <= 1 && y >= 0 && y <= 1) return t;
  return {};
}

/// `place` takes the unit square onto a surface, keeping areas. This is a Fibonacci lattice.
template <typename Place>
std::vector<glm::dvec3> lattice(int count, Place place) {
  std::vector<glm::dvec3> points;
  points.reserve(static_cast<std::size_t>(count));
  for (int i = 0; i < count; ++i)
    points.push_back(place(glm::fract((i + 0.5) * std::numbers::phi), (i + 0.5) / count));
  return points;
}

std::vector<glm::dvec3> spread(const Plane& plane, int count) {
  return lattice(count, [&](double x, double y) {
    return glm::mix(plane.lower_left, plane.lower_right, x) +
           y * (plane.upper_left - plane.lower_left);
  });
}

template <typename Curved>
std::vector<glm::dvec3> spread(const Curved& surface, int count) {
  return surface.spread(count);
}

template <typename Curved>
std::optional<double> hit(const Curved& surface, glm::dvec3 origin, glm::dvec3 direction) {
  return surface.first_hit(origin, direction);
}

}  // namespace

Cylinder::Cylinder(glm::dvec3 centre, double radius_m, double arc_deg, double bottom_m,
                   double top_m)
    : centre_(centre),
      radius_m_(radius_m),
      cos_half_arc_(std::cos(glm::radians(arc_deg / 2)) - cosine_slack),
      bottom_m_(bottom_m),
      top_m_(top_m) {}

std::optional<double> Cylinder::first_hit(glm::dvec3 origin, glm::dvec3 direction) const {
  return first_root(
      glm::dvec2(origin.x - centre_.x, origin.z - centre_.z), glm::dvec2(direction.x, direction.z),
      radius_m_, [&](double t, glm::dvec2 outward) {
        const double height_m = origin.y + t * direction.y;
        return -outward.y >= cos_half_arc_ && height_m >= bottom_m_ && height_m <= top_m_;
      });
}

Sphere::Sphere(glm::dvec3 centre, double radius_m, double aperture_deg, double tilt_deg)
    : centre_(centre),
      radius_m_(radius_m),
      cos_half_aperture_(std::cos(glm::radians(aperture_deg / 2)) - cosine_slack),
      pole_(0, std::cos(glm::radians(tilt_deg)), -std::sin(glm::radians(tilt_deg))) {}

std::optional<double> Sphere::first_hit(glm::dvec3 origin, glm::dvec3 direction) const {
  return first_root(origin - centre_, direction, radius_m_, [&](double, glm::dvec3 outward) {
    return glm::dot(outward, pole_) >= cos_half_aperture_;
  });
}

std::vector<glm::dvec3> Cylinder::spread(int count) const {
  const double half_arc = std::acos(std::max(cos_half_arc_, -1.0));
  return lattice(count, [&](double x, double y) {
    const double azimuth = (2 * x - 1) * half_arc;
    return glm::dvec3(centre_.x + radius_m_ * std::sin(azimuth), glm::mix(bottom_m_, top_m_, y),
                      centre_.z - radius_m_ * std::cos(azimuth));
  });
}

std::vector<glm::dvec3> Sphere::spread(int count) const {
  const glm::dvec3 right(1, 0, 0);
  return lattice(count, [&](double x, double y) {
    const double height = glm::mix(std::max(cos_half_aperture_, -1.0), 1.0, y);
    const double azimuth = 2 * std::numbers::pi * x;
    const glm::dvec3 outward =
        right * std::cos(azimuth) + glm::cross(right, pole_) * std::sin(azimuth);
    return centre_ + radius_m_ * (pole_ * height + outward * std::sqrt(1 - height * height));
  });
}

std::vector<glm::dvec3> spread_over(const Surface& surface, int count) {
  return std::visit([&](const auto& shape) { return spread(shape, count); }, surface);
}

std::optional<double> first_hit(const Surface& surface, glm::dvec3 origin, glm::dvec3 direction) {
  return std::visit([&](const auto& shape) { return hit(shape, origin, direction); }, surface);
}

}  // namespace cupola::display
