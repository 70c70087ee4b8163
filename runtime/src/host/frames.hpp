#pragma once

#include <algorithm>

#include "cupola/net/flight_data.hpp"
#include "cupola/runtime/earth.hpp"
#include "cupola/runtime/state.hpp"

// Hosts' axes are forward, right and down. Their yaw, pitch and roll are Cupola's own.
namespace cupola::runtime {

using net::Placement;

[[nodiscard]] inline glm::dvec3 from_body(glm::dvec3 v) { return {v.y, -v.z, -v.x}; }
[[nodiscard]] inline glm::dvec3 to_body(glm::dvec3 v) { return {-v.z, v.x, -v.y}; }

[[nodiscard]] inline Geodetic as_geodetic(glm::dvec3 v) {
  return {std::clamp(v.x, -90.0, 90.0), v.y, v.z};
}
[[nodiscard]] inline glm::dvec3 as_vector(const Geodetic& place) {
  return {place.latitude_deg, place.longitude_deg, place.height_m};
}

/// Turns the axes of the horizon at a point of the world into the world's.
[[nodiscard]] inline glm::dquat level_at(const Earth& earth, glm::dvec3 world) {
  return earth.pose_of(earth.geodetic_of(world)).rotation;
}

[[nodiscard]] inline Pose geodetic_pose(const Earth& earth, const Placement& placement) {
  return earth.pose_of(as_geodetic(placement.position),
                       display::rotation_from_degrees(placement.attitude_deg));
}
[[nodiscard]] inline Placement geodetic_placement(const Earth& earth, const Pose& pose) {
  return {as_vector(earth.geodetic_of(pose.position)),
          display::degrees_of(glm::inverse(level_at(earth, pose.position)) * pose.rotation)};
}

[[nodiscard]] inline Pose relative_pose(const Placement& placement) {
  return {from_body(placement.position), display::rotation_from_degrees(placement.attitude_deg)};
}
[[nodiscard]] inline Placement relative_placement(const Pose& pose) {
  return {to_body(pose.position), display::degrees_of(pose.rotation)};
}

/// About its own direction, by its length in radians.
[[nodiscard]] inline glm::dquat turn_by(glm::dvec3 angle_rad) {
  const double length = glm::length(angle_rad);
  return length > 1e-15 ? glm::angleAxis(length, angle_rad / length) : glm::dquat(1, 0, 0, 0);
}

}  // namespace cupola::runtime
