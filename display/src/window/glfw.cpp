#include "window/glfw.hpp"

#include <stdexcept>
#include <vector>

#include <fmt/format.h>

#include "cupola/display/detail/gl.hpp"

namespace cupola::display {
namespace {

std::string last_error() {
  const char* description = nullptr;
  glfwGetError(&description);
  return description != nullptr ? description : "no reason given";
}

void hint_hidden_4_5() {
  glfwDefaultWindowHints();
  glfwWindowHint(GLFW_VISIBLE, GLFW_FALSE);
  glfwWindowHint(GLFW_CONTEXT_VERSION_MAJOR, 4);
  glfwWindowHint(GLFW_CONTEXT_VERSION_MINOR, 5);
  glfwWindowHint(GLFW_OPENGL_PROFILE, GLFW_OPENGL_CORE_PROFILE);
  glfwWindowHint(GLFW_DEPTH_BITS, 0);
  glfwWindowHint(GLFW_STENCIL_BITS, 0);
}

}  // namespace

GLFWmonitor* named_monitor(const OutputSpec& output) {
  const auto* index = std::get_if<int>(&output.window.monitor);
  const auto* name = std::get_if<std::string>(&output.window.monitor);
  if (index == nullptr && name == nullptr) return nullptr;
  int count = 0;
  GLFWmonitor** monitors = glfwGetMonitors(&count);
  std::vector<std::string> present;
  for (int i = 0; i < count; ++i) {
    const std::string own_name = glfwGetMonitorName(monitors[i]);
    if (index != nullptr ? *index == i : *name == own_name) return monitors[i];
    present.push_back(fmt::format("{} \"{}\"", i, own_name));
  }
  throw std::runtime_error(located(
      output.window.place,
      fmt::format("output \"{}\" asks for monitor {}, which is not connected.\n  Connected: {}.",
                  output.name, index != nullptr ? fmt::to_string(*index) : '"' + *name + '"',
                  present.empty() ? "none" : fmt::to_string(fmt::join(present, ", ")))));
}

Glfw::Glfw() {
  if (glfwInit() == GLFW_FALSE) {
    throw std::runtime_error(fmt::format(
        "cannot open windows ({}).\n  Set DISPLAY, or add --headless to run without windows.",
        last_error()));
  }
}

Glfw::~Glfw() { glfwTerminate(); }

WindowHandle open_drawing_context(GLFWwindow* shared) {
  hint_hidden_4_5();
  WindowHandle window(glfwCreateWindow(1, 1, "", nullptr, shared), glfwDestroyWindow);
  if (!window) {
    glfwDefaultWindowHints();
    glfwWindowHint(GLFW_VISIBLE, GLFW_FALSE);
    window.reset(glfwCreateWindow(1, 1, "", nullptr, nullptr));
    if (!window) gl::fail_for_version(fmt::format("this display has no OpenGL ({})", last_error()));
    glfwMakeContextCurrent(window.get());
    gl::fail_for_version(gl::offered_version());
  }
  glfwMakeContextCurrent(window.get());
  gl::load_functions();
  return window;
}

WindowHandle open_window(const OutputSpec& output, GLFWwindow* shared) {
  const WindowSpec& spec = output.window;
  GLFWmonitor* monitor = named_monitor(output);
  if (spec.fullscreen && monitor == nullptr) monitor = glfwGetPrimaryMonitor();
  hint_hidden_4_5();
  glfwWindowHint(GLFW_DECORATED, spec.borderless ? GLFW_FALSE : GLFW_TRUE);
  const bool paged = output.stereo == Stereo::quad_buffer;
  glfwWindowHint(GLFW_STEREO, paged ? GLFW_TRUE : GLFW_FALSE);
  // A projector must not go dark because another window took the focus.
  glfwWindowHint(GLFW_AUTO_ICONIFY, GLFW_FALSE);
  glfwWindowHintString(GLFW_X11_CLASS_NAME, "Cupola");
  glfwWindowHintString(GLFW_X11_INSTANCE_NAME, "cupola");
  const std::string title = fmt::format("{} - Cupola", output.name);
  WindowHandle window(glfwCreateWindow(output.size.x, output.size.y, title.c_str(),
                                       spec.fullscreen ? monitor : nullptr, shared),
                      glfwDestroyWindow);
  if (!window && paged) {
    throw std::runtime_error(located(
        output.place,
        fmt::format(
            "output \"{}\" asks for quad-buffer stereo, which this OpenGL driver does not offer.\n"
            "  Turn stereo on in the driver, or choose another \"stereo\", such as "
            "\"side_by_side\".",
            output.name)));
  }
  if (!window) {
    throw std::runtime_error(
        located(output.place,
                fmt::format("cannot open a window for \"{}\": {}.", output.name, last_error())));
  }

  const auto place = [&] {
    if (spec.fullscreen || (monitor == nullptr && !spec.position)) return;
    glm::ivec2 corner(0);
    if (monitor != nullptr) glfwGetMonitorPos(monitor, &corner.x, &corner.y);
    corner += spec.position.value_or(glm::ivec2(0));
    glfwSetWindowPos(window.get(), corner.x, corner.y);
  };
  place();
  glfwShowWindow(window.get());
  place();  // Some window managers ignore the position of a window until it is shown.
  if (spec.fullscreen || spec.borderless) {
    glfwSetInputMode(window.get(), GLFW_CURSOR, GLFW_CURSOR_HIDDEN);
  }
  return window;
}

}  // namespace cupola::display
