#pragma once

#include <memory>
#include <span>

#include "cupola/display/controls.hpp"
#include "cupola/display/output.hpp"
#include "cupola/display/rig.hpp"

namespace cupola::display {

/// A node's windows, and an OpenGL 4.5 core context that draws for all of them. That context is
/// current after every call. A process has one `Windows` at a time, on its main thread.
class Windows {
 public:
  /// Opens one window for each output. Throws `std::runtime_error`.
  explicit Windows(std::span<const OutputSpec> outputs);
  ~Windows();

  /// Copies each finished picture to its window's back buffer. `outputs` are in the constructor's
  /// order, and their drawing is finished.
  void stage(std::span<const Output> outputs);

  /// Shows what was staged. Only the first window that asks for vsync waits for it, or N windows
  /// would run at 1/N of the rate; the others swap straight after it.
  void present();

  /// Handles the window system's events. Returns false once Escape or a close button was pressed.
  [[nodiscard]] bool poll();

  /// The controls as of the last `poll`. Mouse movement is reported once.
  [[nodiscard]] Controls take_controls();

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace cupola::display
