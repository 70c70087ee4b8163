#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "cupola/display/context.hpp"
#include "cupola/display/controls.hpp"
#include "cupola/display/output.hpp"
#include "cupola/display/rig.hpp"

namespace cupola::display {

struct Monitor {
  std::string name;
  glm::ivec2 size{0};
  int refresh_hz = 0;
};

/// A node's windows. A process has one `Windows` at a time, on its main thread. It starts with a
/// context of its own current, and later calls leave current whichever was.
class Windows {
 public:
  /// Throws `std::runtime_error`. With `swap_barrier`, see `ClusterSpec`.
  explicit Windows(bool swap_barrier = false);
  ~Windows();

  [[nodiscard]] std::vector<Monitor> monitors() const;
  [[nodiscard]] bool offers_swap_group() const;

  /// Throws `std::runtime_error` if an output asks for a monitor that is not connected.
  void check(std::span<const OutputSpec> outputs) const;

  /// Has one window for each output from now on. They are opened anew only if they differ from the
  /// present ones, which stay if that throws.
  void open(std::span<const OutputSpec> outputs);

  /// A context whose textures the windows can show. It must not outlive them.
  [[nodiscard]] std::unique_ptr<Context> make_context() const;

  /// Copies each finished picture to its window's back buffer. `outputs` are in the order of
  /// `open`, and their drawing is finished.
  void stage(std::span<const Output> outputs);

  /// The same for the last window alone, from a texture of any context that this has made.
  void stage_last(unsigned texture, glm::ivec2 size);

  /// Shows what was staged. Windows that ask for vsync swap as one where the driver has
  /// GLX_NV_swap_group. Elsewhere only the first waits for it, or N windows would run at 1/N of the
  /// rate, and the others swap straight after it.
  void present();

  /// Leaves the swap barrier until the next `present`, so that other machines do not wait at it for
  /// one that has no frames.
  void stand_aside();

  /// Handles the window system's events. Returns false once Escape or a close button was pressed.
  [[nodiscard]] bool poll();

  /// The controls as of the last `poll`. Mouse movement is reported once.
  [[nodiscard]] Controls take_controls();

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace cupola::display
