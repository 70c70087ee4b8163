#pragma once

#include <bitset>

#include "cupola/display/controls.hpp"

#include "window/glfw.hpp"

namespace cupola::display {

/// Gathers keys and mouse movement from windows, and turns them into `Controls`.
class Input {
 public:
  /// The window must not outlive this object, which must stay where it is.
  void listen_to(GLFWwindow* window);

  [[nodiscard]] Controls take();

 private:
  void on_key(GLFWwindow* window, int key, int action);
  void on_cursor(glm::dvec2 position);

  std::bitset<GLFW_KEY_LAST + 1> held_;
  /// Keys pressed since the last `take`, so that a tap within one slow frame still counts.
  std::bitset<GLFW_KEY_LAST + 1> tapped_;
  bool dragging_ = false;
  glm::dvec2 cursor_{0};
  Controls pending_;
};

}  // namespace cupola::display
