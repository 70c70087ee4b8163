#pragma once

#include <GL/glew.h>

#include <memory>

#include <GLFW/glfw3.h>

#include "cupola/display/rig.hpp"

namespace cupola::display {

/// GLFW itself, for as long as this lives.
class Glfw {
 public:
  Glfw();
  Glfw(const Glfw&) = delete;
  Glfw& operator=(const Glfw&) = delete;
  ~Glfw();
};

using WindowHandle = std::unique_ptr<GLFWwindow, void (*)(GLFWwindow*)>;

/// A window that is never shown, whose OpenGL 4.5 context is made current.
[[nodiscard]] WindowHandle open_drawing_context(GLFWwindow* shared = nullptr);

/// Null when the output names no monitor. Throws `std::runtime_error` if it is not connected.
[[nodiscard]] GLFWmonitor* named_monitor(const OutputSpec& output);

/// The output's window, placed as its rig says, with a context that shares textures with `shared`.
[[nodiscard]] WindowHandle open_window(const OutputSpec& output, GLFWwindow* shared);

}  // namespace cupola::display
