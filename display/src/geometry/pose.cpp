#include "cupola/display/pose.hpp"

#include <cmath>

namespace cupola::display {

glm::dquat rotation_from_degrees(glm::dvec3 yaw_pitch_roll) {
  const glm::dvec3 angle = glm::radians(yaw_pitch_roll);
  return glm::angleAxis(-angle.x, glm::dvec3(0, 1, 0)) *
         glm::angleAxis(angle.y, glm::dvec3(1, 0, 0)) *
         glm::angleAxis(-angle.z, glm::dvec3(0, 0, 1));
}

glm::dvec3 degrees_toward(glm::dvec3 direction) {
  const double level = std::hypot(direction.x, direction.z);
  const double yaw = level > 0 ? std::atan2(direction.x, -direction.z) : 0;
  return glm::degrees(glm::dvec3(yaw, std::atan2(direction.y, level), 0));
}

glm::dvec3 degrees_of(glm::dquat rotation) {
  const glm::dvec3 forward = rotation * glm::dvec3(0, 0, -1);
  // Straight up or down, yaw and roll turn about the same axis, and roll takes it all.
  const bool upright = std::hypot(forward.x, forward.z) < 1e-9;
  const glm::dvec3 aim = degrees_toward(upright ? glm::dvec3(0, forward.y, 0) : forward);
  const glm::dvec3 right =
      glm::inverse(rotation_from_degrees(aim)) * rotation * glm::dvec3(1, 0, 0);
  return {aim.x, aim.y, glm::degrees(std::atan2(-right.y, right.x))};
}

glm::dvec3 eye_position(const Head& head, Eye eye) {
  if (eye == Eye::centre) return head.pose.position;
  const double offset_m = (eye == Eye::left ? -0.5 : 0.5) * head.eye_separation_m;
  return head.pose.position + head.pose.rotation * glm::dvec3(offset_m, 0, 0);
}

}  // namespace cupola::display
