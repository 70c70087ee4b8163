#pragma once

#include <glm/glm.hpp>
#include <glm/gtc/quaternion.hpp>

// Every frame in Cupola is right-handed and in metres: +x right, +y up, -z forward.
namespace cupola::display {

/// `Ry(-yaw) Rx(pitch) Rz(-roll)`: positive yaw looks right, positive pitch looks up, and positive
/// roll lowers the right side.
[[nodiscard]] glm::dquat rotation_from_degrees(glm::dvec3 yaw_pitch_roll);

/// The inverse of `rotation_from_degrees`, with a pitch from -90 to 90.
[[nodiscard]] glm::dvec3 degrees_of(glm::dquat rotation);

/// The yaw and pitch, in degrees, that turn forward into `direction`. The roll is zero.
[[nodiscard]] glm::dvec3 degrees_toward(glm::dvec3 direction);

/// A frame's place within its parent frame.
struct Pose {
  glm::dvec3 position{0};
  glm::dquat rotation{1, 0, 0, 0};

  bool operator==(const Pose&) const = default;
};

/// `inner`, which lies in the frame of `outer`, in the frame that `outer` lies in.
[[nodiscard]] inline Pose within(const Pose& outer, const Pose& inner) {
  return {outer.position + outer.rotation * inner.position, outer.rotation * inner.rotation};
}

[[nodiscard]] inline Pose inverse(const Pose& pose) {
  return {-(glm::inverse(pose.rotation) * pose.position), glm::inverse(pose.rotation)};
}

enum class Eye { centre, left, right };

/// The viewer's head in the room frame. Its origin lies between the eyes.
struct Head {
  Pose pose;
  double eye_separation_m = 0.064;

  bool operator==(const Head&) const = default;
};

[[nodiscard]] glm::dvec3 eye_position(const Head& head, Eye eye);

}  // namespace cupola::display
