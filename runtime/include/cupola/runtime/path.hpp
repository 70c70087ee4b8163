#pragma once

#include <string>
#include <vector>

#include "cupola/display/pose.hpp"

namespace cupola::runtime {

struct Key {
  double time_s = 0;
  glm::dvec3 position{0};
  glm::dvec3 orientation_deg{0};  ///< Yaw, pitch and roll; each turns the short way between keys.
  bool cut = false;               ///< Hold the key before until this time, then jump here.
};

struct Path {
  std::vector<Key> keys;  ///< At least one, in order of time.
  bool loop = false;      ///< After the last key's time, start again from the first's.
  /// Passes through the keys without a jolt, and without overshooting them in any coordinate.
  bool smooth = true;
  /// Positions are latitude, longitude and height, and angles are against the horizon there.
  bool geodetic = false;
  std::string name{};
};

[[nodiscard]] display::Pose pose_at(const Path& path, double time_s);

}  // namespace cupola::runtime
