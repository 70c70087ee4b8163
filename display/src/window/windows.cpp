#include "cupola/display/windows.hpp"

#include <algorithm>
#include <vector>

#include <spdlog/spdlog.h>

#include "window/glfw.hpp"
#include "window/input.hpp"

namespace cupola::display {
namespace {

struct Window {
  WindowHandle handle;
  /// Framebuffers are not shared between contexts. This one goes with the window's own.
  GLuint reader = 0;
  bool size_reported = false;
};

/// Copies the picture to the back buffer, keeping its shape if the window has another.
void copy_to(Window& window, const Output& output) {
  const glm::ivec2 size = output.spec().size;
  glm::ivec2 room(0);
  glfwGetFramebufferSize(window.handle.get(), &room.x, &room.y);
  if (room != size && !std::exchange(window.size_reported, true)) {
    spdlog::warn("the window of \"{}\" is {}x{}, not {}x{}, so its picture is scaled to fit.",
                 output.spec().name, room.x, room.y, size.x, size.y);
  }
  const glm::dvec2 ratio = glm::dvec2(room) / glm::dvec2(size);
  const glm::ivec2 fitted = glm::round(glm::dvec2(size) * std::min(ratio.x, ratio.y));
  const glm::ivec2 corner = (room - fitted) / 2;
  glClearColor(0, 0, 0, 1);
  for (std::size_t page = 0; page < output.page_count(); ++page) {
    glNamedFramebufferDrawBuffer(0, page == 0 ? GL_BACK_LEFT : GL_BACK_RIGHT);
    glClear(GL_COLOR_BUFFER_BIT);
    // Attaching it anew is what makes another context's drawing visible to this one.
    glNamedFramebufferTexture(window.reader, GL_COLOR_ATTACHMENT0, output.texture(page), 0);
    glBlitNamedFramebuffer(window.reader, 0, 0, 0, size.x, size.y, corner.x, corner.y,
                           corner.x + fitted.x, corner.y + fitted.y, GL_COLOR_BUFFER_BIT,
                           fitted == size ? GL_NEAREST : GL_LINEAR);
  }
}

}  // namespace

struct Windows::Parts {
  Glfw glfw;
  Input input;
  WindowHandle drawing = open_drawing_context();
  std::vector<Window> windows;
  GLFWwindow* pacing = nullptr;  ///< The one that waits for vsync.
};

Windows::Windows(std::span<const OutputSpec> outputs) : parts_(std::make_unique<Parts>()) {
  for (const OutputSpec& output : outputs) {
    Window window{open_window(output, parts_->drawing.get())};
    const bool paces = output.window.vsync && parts_->pacing == nullptr;
    if (paces) parts_->pacing = window.handle.get();
    glfwMakeContextCurrent(window.handle.get());
    glfwSwapInterval(paces ? 1 : 0);
    glCreateFramebuffers(1, &window.reader);
    glClear(GL_COLOR_BUFFER_BIT);
    glfwSwapBuffers(window.handle.get());
    parts_->input.listen_to(window.handle.get());
    parts_->windows.push_back(std::move(window));
    spdlog::debug("window \"{}\" swaps {}", output.name, paces ? "on vsync" : "at once");
  }
  glfwMakeContextCurrent(parts_->drawing.get());
}

Windows::~Windows() = default;

void Windows::stage(std::span<const Output> outputs) {
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    Window& window = parts_->windows.at(i);
    glfwMakeContextCurrent(window.handle.get());
    copy_to(window, outputs[i]);
    glFinish();
  }
  glfwMakeContextCurrent(parts_->drawing.get());
}

void Windows::present() {
  if (parts_->pacing != nullptr) {
    glfwMakeContextCurrent(parts_->pacing);
    glfwSwapBuffers(parts_->pacing);
    glFinish();  // Drivers queue a swap. Waiting for it keeps this node from running a frame ahead.
  }
  for (const Window& window : parts_->windows) {
    if (window.handle.get() == parts_->pacing) continue;
    glfwMakeContextCurrent(window.handle.get());
    glfwSwapBuffers(window.handle.get());
  }
  glfwMakeContextCurrent(parts_->drawing.get());
}

bool Windows::poll() {
  glfwPollEvents();
  return std::ranges::none_of(parts_->windows, [](const Window& window) {
    return glfwWindowShouldClose(window.handle.get()) == GLFW_TRUE;
  });
}

Controls Windows::take_controls() { return parts_->input.take(); }

}  // namespace cupola::display
