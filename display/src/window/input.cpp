#include "window/input.hpp"

#include <utility>

namespace cupola::display {
namespace {

constexpr double degrees_per_pixel = 0.15;

Input& input_of(GLFWwindow* window) {
  return *static_cast<Input*>(glfwGetWindowUserPointer(window));
}

Gamepad gamepad_from(const GLFWgamepadstate& state) {
  return {
      .left_stick = {state.axes[GLFW_GAMEPAD_AXIS_LEFT_X], state.axes[GLFW_GAMEPAD_AXIS_LEFT_Y]},
      .right_stick = {state.axes[GLFW_GAMEPAD_AXIS_RIGHT_X], state.axes[GLFW_GAMEPAD_AXIS_RIGHT_Y]},
      .left_trigger = (state.axes[GLFW_GAMEPAD_AXIS_LEFT_TRIGGER] + 1) / 2,
      .right_trigger = (state.axes[GLFW_GAMEPAD_AXIS_RIGHT_TRIGGER] + 1) / 2,
      .left_bumper = state.buttons[GLFW_GAMEPAD_BUTTON_LEFT_BUMPER] == GLFW_PRESS,
      .right_bumper = state.buttons[GLFW_GAMEPAD_BUTTON_RIGHT_BUMPER] == GLFW_PRESS,
      .a = state.buttons[GLFW_GAMEPAD_BUTTON_A] == GLFW_PRESS,
      .start = state.buttons[GLFW_GAMEPAD_BUTTON_START] == GLFW_PRESS};
}

}  // namespace

void Input::listen_to(GLFWwindow* window) {
  glfwSetWindowUserPointer(window, this);
  glfwSetKeyCallback(window, [](GLFWwindow* source, int key, int, int action, int) {
    input_of(source).on_key(source, key, action);
  });
  glfwSetMouseButtonCallback(window, [](GLFWwindow* source, int button, int action, int) {
    if (button == GLFW_MOUSE_BUTTON_LEFT) input_of(source).dragging_ = action == GLFW_PRESS;
  });
  glfwSetCursorPosCallback(window, [](GLFWwindow* source, double x, double y) {
    input_of(source).on_cursor({x, y});
  });
  glfwSetScrollCallback(window, [](GLFWwindow* source, double, double notches) {
    input_of(source).pending_.speed_steps += notches;
  });
}

void Input::on_key(GLFWwindow* window, int key, int action) {
  if (key == GLFW_KEY_UNKNOWN) return;
  if (key == GLFW_KEY_ESCAPE) glfwSetWindowShouldClose(window, GLFW_TRUE);
  if (key == GLFW_KEY_SPACE && action == GLFW_PRESS) pending_.pause = !pending_.pause;
  held_[static_cast<std::size_t>(key)] = action != GLFW_RELEASE;
  tapped_ |= held_;
}

void Input::on_cursor(glm::dvec2 position) {
  if (dragging_) pending_.look_deg += (position - cursor_) * glm::dvec2(1, -1) * degrees_per_pixel;
  cursor_ = position;
}

Controls Input::take() {
  const auto down = std::exchange(tapped_, {}) | held_;
  const auto axis = [&](std::size_t positive, std::size_t negative) {
    return (down[positive] ? 1 : 0) - (down[negative] ? 1 : 0);
  };
  Controls controls = std::exchange(pending_, {});
  controls.move = {axis(GLFW_KEY_D, GLFW_KEY_A), axis(GLFW_KEY_R, GLFW_KEY_F),
                   axis(GLFW_KEY_S, GLFW_KEY_W)};
  controls.turn = {axis(GLFW_KEY_RIGHT, GLFW_KEY_LEFT), axis(GLFW_KEY_UP, GLFW_KEY_DOWN),
                   axis(GLFW_KEY_E, GLFW_KEY_Q)};
  controls.boost = down[GLFW_KEY_LEFT_SHIFT] || down[GLFW_KEY_RIGHT_SHIFT];
  controls.reset = down[GLFW_KEY_HOME];
  for (int joystick = GLFW_JOYSTICK_1; joystick <= GLFW_JOYSTICK_LAST; ++joystick) {
    GLFWgamepadstate state;
    if (glfwGetGamepadState(joystick, &state) == GLFW_TRUE) {
      controls = with_gamepad(controls, gamepad_from(state));
    }
  }
  return controls;
}

}  // namespace cupola::display
