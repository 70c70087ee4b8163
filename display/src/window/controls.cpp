#include "cupola/display/controls.hpp"

#include <algorithm>

namespace cupola::display {
namespace {

/// Worn sticks rest a little off centre, which must not drift the flight.
constexpr double dead_zone = 0.15;

double beyond_dead_zone(double push) {
  return std::clamp((push - dead_zone) / (1 - dead_zone), 0.0, 1.0);
}

glm::dvec2 stick(glm::dvec2 raw) {
  const double push = glm::length(raw);
  return push > 0 ? raw * (beyond_dead_zone(push) / push) : raw;
}

}  // namespace

Controls with_gamepad(Controls controls, const Gamepad& pad) {
  const glm::dvec2 left = stick(pad.left_stick);
  const glm::dvec2 right = stick(pad.right_stick);
  const double climb = beyond_dead_zone(pad.right_trigger) - beyond_dead_zone(pad.left_trigger);
  const double roll = (pad.right_bumper ? 1 : 0) - (pad.left_bumper ? 1 : 0);
  controls.move = glm::clamp(controls.move + glm::dvec3(left.x, climb, left.y), -1.0, 1.0);
  controls.turn = glm::clamp(controls.turn + glm::dvec3(right.x, -right.y, roll), -1.0, 1.0);
  controls.boost = controls.boost || pad.a;
  controls.reset = controls.reset || pad.start;
  return controls;
}

}  // namespace cupola::display
