#include "cupola/runtime/earth.hpp"

#include <cmath>

#include <GeographicLib/Geocentric.hpp>

namespace cupola::runtime {
namespace {

const GeographicLib::Geocentric& wgs84() { return GeographicLib::Geocentric::WGS84(); }

glm::dvec3 ecef_of(const Geodetic& place) {
  glm::dvec3 ecef;
  wgs84().Forward(place.latitude_deg, place.longitude_deg, place.height_m, ecef.x, ecef.y, ecef.z);
  return ecef;
}

/// East, up and south, in Earth-fixed axes.
glm::dmat3 horizon_at(const Geodetic& place) {
  const double longitude = glm::radians(place.longitude_deg);
  const glm::dvec3 east(-std::sin(longitude), std::cos(longitude), 0);
  const glm::dvec3 up = vertical_at(place);
  return {east, up, glm::cross(east, up)};
}

}  // namespace

glm::dvec3 vertical_at(const Geodetic& place) {
  const double latitude = glm::radians(place.latitude_deg);
  const double longitude = glm::radians(place.longitude_deg);
  return {std::cos(latitude) * std::cos(longitude), std::cos(latitude) * std::sin(longitude),
          std::sin(latitude)};
}

Earth::Earth(const Geodetic& origin)
    : origin_(origin),
      origin_ecef_(ecef_of(origin)),
      world_from_ecef_(glm::transpose(horizon_at(origin))) {}

glm::dvec3 Earth::world_of(const Geodetic& place) const {
  return world_from_ecef_ * (ecef_of(place) - origin_ecef_);
}

Geodetic Earth::geodetic_of(glm::dvec3 world) const {
  const glm::dvec3 ecef = world * world_from_ecef_ + origin_ecef_;
  Geodetic place;
  wgs84().Reverse(ecef.x, ecef.y, ecef.z, place.latitude_deg, place.longitude_deg, place.height_m);
  return place;
}

display::Pose Earth::pose_of(const Geodetic& place, glm::dquat attitude) const {
  return {world_of(place), glm::quat_cast(world_from_ecef_ * horizon_at(place)) * attitude};
}

glm::dvec3 Earth::up_at(glm::dvec3 world) const {
  return world_from_ecef_ * vertical_at(geodetic_of(world));
}

// Terrain asks for millions of these, so it is done without trigonometry.
glm::dvec3 Earth::above(glm::dvec3 vertical, double height_m) const {
  const double a = wgs84().EquatorialRadius();
  const double b = a * (1 - wgs84().Flattening());
  const glm::dvec3 stretched = vertical * glm::dvec3(a * a, a * a, b * b);
  const glm::dvec3 ecef =
      stretched / std::sqrt(glm::dot(stretched, vertical)) + vertical * height_m;
  return world_from_ecef_ * (ecef - origin_ecef_);
}

}  // namespace cupola::runtime
