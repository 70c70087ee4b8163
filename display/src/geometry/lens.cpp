#include "geometry/lens.hpp"

#include <cmath>

namespace cupola::display {
namespace {

/// From the lens's axis, in half image widths, with y upward.
glm::dvec2 image_point(const Lens& lens, glm::dvec2 uv) {
  return 2.0 * glm::dvec2(uv.x - 0.5 + lens.shift.x,
                          (0.5 - uv.y + lens.shift.y) * lens.height_over_width);
}

double distorted(const Lens& lens, double r) {
  return r * (1 + r * r * (lens.distortion.x + r * r * lens.distortion.y));
}

double slope(const Lens& lens, double r) {
  return 1 + r * r * (3 * lens.distortion.x + 5 * r * r * lens.distortion.y);
}

/// The largest radius that carries light.
double image_radius(const Lens& lens) {
  const double corner =
      glm::length((2.0 * glm::abs(lens.shift) + 1.0) * glm::dvec2(1, lens.height_over_width));
  return lens.aperture_deg ? std::min(corner, lens.circle_diameter) : corner;
}

/// Newton's method, kept within the range over which the lens is monotonic. Beyond that there is no
/// light, and it only goes on rising.
double undistorted(const Lens& lens, double wanted) {
  double low = 0;
  double high = image_radius(lens);
  if (wanted >= distorted(lens, high)) return high + wanted - distorted(lens, high);
  double r = std::min(wanted, high);
  for (int step = 0; step < 60; ++step) {
    const double error = distorted(lens, r) - wanted;
    if (std::abs(error) < 1e-12) break;
    (error > 0 ? high : low) = r;
    r -= error / slope(lens, r);
    if (!(r > low && r < high)) r = (low + high) / 2;
  }
  return r;
}

double radians_per_radius(const Lens& lens) {
  return glm::radians(*lens.aperture_deg / 2) / lens.circle_diameter;
}

}  // namespace

std::optional<glm::dvec3> through(const Lens& lens, glm::dvec2 uv) {
  const glm::dvec2 point = image_point(lens, uv);
  const double square = glm::dot(point, point);
  const glm::dvec2 bent = point * (1 + square * (lens.distortion.x + square * lens.distortion.y));
  if (!lens.aperture_deg) return glm::dvec3(bent, -2 * lens.throw_ratio);
  if (square > lens.circle_diameter * lens.circle_diameter) return {};
  const double r = glm::length(bent);
  const double angle = r * radians_per_radius(lens);
  return glm::dvec3(r > 0 ? bent * (std::sin(angle) / r) : bent, -std::cos(angle));
}

bool is_monotonic(const Lens& lens) {
  constexpr int steps = 200;
  for (int i = 1; i <= steps; ++i) {
    if (slope(lens, image_radius(lens) * i / steps) <= 0) return false;
  }
  return !lens.aperture_deg ||
         distorted(lens, image_radius(lens)) * radians_per_radius(lens) <= glm::radians(180.001);
}

std::optional<Reach> place_in_plane(const Lens& lens, glm::dvec3 direction) {
  glm::dvec2 point(direction);
  if (lens.aperture_deg) {
    const double off_axis = glm::length(point);
    if (off_axis == 0 && direction.z >= 0) return {};
    if (off_axis > 0)
      point *= std::atan2(off_axis, -direction.z) / radians_per_radius(lens) / off_axis;
  } else {
    if (direction.z >= 0) return {};
    point *= 2 * lens.throw_ratio / -direction.z;
  }
  if (lens.distortion != glm::dvec2(0) && point != glm::dvec2(0))
    point = glm::normalize(point) * undistorted(lens, glm::length(point));
  return Reach{
      {0.5 + point.x / 2 - lens.shift.x, 0.5 - point.y / 2 / lens.height_over_width + lens.shift.y},
      lens.aperture_deg ? 1 - glm::dot(point, point) / (lens.circle_diameter * lens.circle_diameter)
                        : 1};
}

std::optional<Reach> place_in_image(const Lens& lens, glm::dvec3 direction) {
  const auto reach = place_in_plane(lens, direction);
  if (!reach || reach->uv.x <= 0 || reach->uv.x >= 1 || reach->uv.y <= 0 || reach->uv.y >= 1 ||
      reach->clearance <= 0)
    return {};
  return reach;
}

}  // namespace cupola::display
