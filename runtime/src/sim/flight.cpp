#include "sim/flight.hpp"

#include <cmath>

namespace cupola::runtime {
namespace {

constexpr double turn_deg_s = 45;
constexpr double boost_factor = 5;

}  // namespace

bool steers(const display::Controls& controls) {
  return controls.move != glm::dvec3(0) || controls.turn != glm::dvec3(0) ||
         controls.look_deg != glm::dvec2(0);
}

glm::dquat level_at(const Scene& scene, glm::dvec3 point) {
  return scene.earth ? scene.earth->pose_of(scene.earth->geodetic_of(point)).rotation
                     : glm::dquat(1, 0, 0, 0);
}

Pose fly(Pose room, const display::Controls& controls, double speed_m_s, double step_s,
         glm::dvec3 up) {
  const glm::dvec3 turn = controls.turn * (turn_deg_s * step_s) + glm::dvec3(controls.look_deg, 0);
  // Yaw is about the vertical, so that looking around never rolls the horizon.
  room.rotation = glm::normalize(glm::angleAxis(glm::radians(-turn.x), up) * room.rotation *
                                 display::rotation_from_degrees({0, turn.y, turn.z}));
  const double distance_m = speed_m_s * step_s * (controls.boost ? boost_factor : 1);
  room.position += room.rotation * controls.move * distance_m;
  return room;
}

Pose frame(const Sphere& subject, const display::Focus& focus, glm::dvec3 eye) {
  const glm::dquat looking = display::rotation_from_degrees({-22, -17, 0});
  const glm::dquat toward_focus =
      display::rotation_from_degrees(display::degrees_toward(focus.direction));
  const glm::dquat rotation = looking * glm::inverse(toward_focus);
  const double range_m = subject.radius_m / std::sin(glm::radians(0.95 * focus.half_angle_deg));
  return {subject.centre + looking * glm::dvec3(0, 0, range_m) - rotation * eye, rotation};
}

}  // namespace cupola::runtime
