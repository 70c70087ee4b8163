#include "cupola/display/windows.hpp"

#include <algorithm>
#include <array>
#include <tuple>
#include <utility>
#include <vector>

#include <spdlog/spdlog.h>

#include "window/glfw.hpp"
#include "window/input.hpp"
#include "window/swap_group.hpp"

namespace cupola::display {
namespace {

/// All of an output that its window depends on.
auto shape_of(const OutputSpec& output) {
  const WindowSpec& window = output.window;
  return std::tuple(output.name, output.size, output.stereo == Stereo::quad_buffer, window.position,
                    window.monitor, window.fullscreen, window.borderless, window.vsync);
}

/// Puts back the context that was current.
class KeepContext {
 public:
  KeepContext() = default;
  KeepContext(const KeepContext&) = delete;
  KeepContext& operator=(const KeepContext&) = delete;
  ~KeepContext() { glfwMakeContextCurrent(before_); }

 private:
  GLFWwindow* before_ = glfwGetCurrentContext();
};

class HiddenWindow : public Context {
 public:
  explicit HiddenWindow(GLFWwindow* shared) : handle_(open_drawing_context(shared)) {}

  void make_current() const override {
    if (glfwGetCurrentContext() != handle_.get()) glfwMakeContextCurrent(handle_.get());
  }
  void release() const override { glfwMakeContextCurrent(nullptr); }

 private:
  WindowHandle handle_;
};

struct Window {
  WindowHandle handle;
  decltype(shape_of(std::declval<OutputSpec>())) shape;
  bool synced = false;  ///< Its swap waits for vsync.
  /// Framebuffers are not shared between contexts. This one goes with the window's own.
  GLuint reader = 0;
  bool staged = false;
  bool size_reported = false;
};

/// Copies the picture to the back buffer, keeping its shape if the window has another.
void copy_to(Window& window, std::span<const GLuint> pages, glm::ivec2 size) {
  glfwMakeContextCurrent(window.handle.get());
  glm::ivec2 room(0);
  glfwGetFramebufferSize(window.handle.get(), &room.x, &room.y);
  if (room != size && !std::exchange(window.size_reported, true)) {
    spdlog::warn("the window of \"{}\" is {}x{}, not {}x{}, so its picture is scaled to fit.",
                 std::get<0>(window.shape), room.x, room.y, size.x, size.y);
  }
  const glm::dvec2 ratio = glm::dvec2(room) / glm::dvec2(size);
  const glm::ivec2 fitted = glm::round(glm::dvec2(size) * std::min(ratio.x, ratio.y));
  const glm::ivec2 corner = (room - fitted) / 2;
  glClearColor(0, 0, 0, 1);
  for (std::size_t page = 0; page < pages.size(); ++page) {
    glNamedFramebufferDrawBuffer(0, page == 0 ? GL_BACK_LEFT : GL_BACK_RIGHT);
    glClear(GL_COLOR_BUFFER_BIT);
    // Attaching it anew is what makes another context's drawing visible to this one.
    glNamedFramebufferTexture(window.reader, GL_COLOR_ATTACHMENT0, pages[page], 0);
    glBlitNamedFramebuffer(window.reader, 0, 0, 0, size.x, size.y, corner.x, corner.y,
                           corner.x + fitted.x, corner.y + fitted.y, GL_COLOR_BUFFER_BIT,
                           fitted == size ? GL_NEAREST : GL_LINEAR);
  }
  glFinish();
  window.staged = true;
}

}  // namespace

struct Windows::Parts {
  bool swap_barrier = false;
  Glfw glfw;
  Input input;
  WindowHandle root = open_drawing_context();  ///< What all other contexts share with.
  bool has_swap_group = glfwExtensionSupported("GLX_NV_swap_group") == GLFW_TRUE;
  std::vector<Window> windows;

  bool pacer_grouped = false;
  bool at_barrier = false;

  void set_at_barrier(bool wanted) {
    if (!swap_barrier || at_barrier == wanted) return;
    const KeepContext keep;
    const auto pacer = std::ranges::find_if(windows, &Window::synced);
    if (pacer != windows.end()) glfwMakeContextCurrent(pacer->handle.get());
    at_barrier = wanted;
    if (pacer != windows.end() && pacer_grouped &&
        SwapGroup(glfwGetProcAddress).bind_barrier(wanted))
      return;
    swap_barrier = false;
    spdlog::warn(
        "the rig asks for a swap barrier, which needs vsync and an NVIDIA sync card. The "
        "network alone keeps this node in step.");
  }

  void set_up(Window& window, const OutputSpec& output, bool first_with_vsync) {
    glfwMakeContextCurrent(window.handle.get());
    glCreateFramebuffers(1, &window.reader);
    // Before it is in a group, where one window's swap would wait for the others.
    glfwSwapInterval(0);
    glClear(GL_COLOR_BUFFER_BIT);
    glfwSwapBuffers(window.handle.get());
    const SwapGroup group(glfwGetProcAddress);
    const bool grouped = output.window.vsync && has_swap_group && group.join();
    if (first_with_vsync) pacer_grouped = grouped;
    window.synced = grouped || first_with_vsync;
    glfwSwapInterval(window.synced ? 1 : 0);
    input.listen_to(window.handle.get());
    spdlog::debug("window \"{}\" swaps {}{}", output.name, window.synced ? "on vsync" : "at once",
                  grouped ? ", in a swap group" : "");
  }
};

Windows::Windows(bool swap_barrier) : parts_(std::make_unique<Parts>()) {
  parts_->swap_barrier = swap_barrier;
}

Windows::~Windows() = default;

std::vector<Monitor> Windows::monitors() const {
  int count = 0;
  GLFWmonitor** handles = glfwGetMonitors(&count);
  std::vector<Monitor> found;
  for (GLFWmonitor* handle : std::span(handles, static_cast<std::size_t>(count))) {
    Monitor& monitor = found.emplace_back(Monitor{glfwGetMonitorName(handle)});
    if (const GLFWvidmode* mode = glfwGetVideoMode(handle)) {
      monitor.size = {mode->width, mode->height};
      monitor.refresh_hz = mode->refreshRate;
    }
  }
  return found;
}

bool Windows::offers_swap_group() const { return parts_->has_swap_group; }

void Windows::check(std::span<const OutputSpec> outputs) const {
  for (const OutputSpec& output : outputs) (void)named_monitor(output);
}

void Windows::open(std::span<const OutputSpec> outputs) {
  if (std::ranges::equal(parts_->windows, outputs, {}, &Window::shape, shape_of)) return;
  const KeepContext keep;
  stand_aside();
  std::vector<Window> opened;
  for (const OutputSpec& output : outputs)
    opened.push_back({open_window(output, parts_->root.get()), shape_of(output)});
  parts_->windows = std::move(opened);
  parts_->input = {};
  bool paced = false;
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    const bool first = outputs[i].window.vsync && !std::exchange(paced, true);
    parts_->set_up(parts_->windows[i], outputs[i], first);
  }
}

std::unique_ptr<Context> Windows::make_context() const {
  const KeepContext keep;
  return std::make_unique<HiddenWindow>(parts_->root.get());
}

void Windows::stage(std::span<const Output> outputs) {
  const KeepContext keep;
  for (std::size_t i = 0; i < std::min(outputs.size(), parts_->windows.size()); ++i) {
    const Output& output = outputs[i];
    const std::array pages{output.texture(), output.texture(output.page_count() - 1)};
    copy_to(parts_->windows[i], std::span(pages).first(output.page_count()), output.spec().size);
  }
}

void Windows::stage_last(unsigned texture, glm::ivec2 size) {
  const KeepContext keep;
  copy_to(parts_->windows.back(), std::span(&texture, 1), size);
}

void Windows::stand_aside() { parts_->set_at_barrier(false); }

void Windows::present() {
  parts_->set_at_barrier(true);
  const KeepContext keep;
  for (const bool synced : {true, false}) {
    bool any = false;
    for (Window& window : parts_->windows) {
      if (window.synced != synced || !std::exchange(window.staged, false)) continue;
      glfwMakeContextCurrent(window.handle.get());
      glfwSwapBuffers(window.handle.get());
      any = true;
    }
    // Drivers queue a swap. Waiting for it keeps this node from running a frame ahead.
    if (synced && any) glFinish();
  }
}

bool Windows::poll() {
  glfwPollEvents();
  return std::ranges::none_of(parts_->windows, [](const Window& window) {
    return glfwWindowShouldClose(window.handle.get()) == GLFW_TRUE;
  });
}

Controls Windows::take_controls() { return parts_->input.take(); }

}  // namespace cupola::display
