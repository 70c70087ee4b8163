#pragma once

#include <glm/glm.hpp>

namespace cupola::display {

/// What the person at the keyboard, mouse or gamepad is asking for.
struct Controls {
  glm::dvec3 move{0};      ///< Each -1..1: right, up, backward.
  glm::dvec3 turn{0};      ///< Each -1..1: rates of yaw, pitch and roll.
  glm::dvec2 look_deg{0};  ///< Yaw and pitch that the mouse has added since the last poll.
  double speed_steps = 0;  ///< Notches of the wheel since the last poll.
  bool boost = false;
  bool reset = false;  ///< Go back to the scene's own camera.
  bool pause = false;  ///< Has been pressed since the last poll.
};

/// A gamepad in the usual layout. Sticks run -1..1, right and down; triggers run 0..1.
struct Gamepad {
  glm::dvec2 left_stick{0};
  glm::dvec2 right_stick{0};
  double left_trigger = 0;
  double right_trigger = 0;
  bool left_bumper = false;
  bool right_bumper = false;
  bool a = false;
  bool start = false;
};

/// `controls` together with what the gamepad asks for.
[[nodiscard]] Controls with_gamepad(Controls controls, const Gamepad& pad);

}  // namespace cupola::display
