#pragma once

#include <optional>
#include <span>
#include <vector>

#include "cupola/display/headless_context.hpp"
#include "cupola/display/output.hpp"
#include "cupola/display/windows.hpp"
#include "cupola/runtime/renderer.hpp"

namespace cupola::runtime {

/// How much one frame drew, over all of a node's outputs.
struct Work {
  std::size_t objects_drawn = 0;
  std::size_t pixels_shaded = 0;
  std::size_t pixels_lit = 0;
};

/// All of a node that needs OpenGL: its context, windows, outputs and renderer. With no outputs it
/// needs none, and does nothing.
class Stage {
 public:
  /// `outputs` are indices into the rig's.
  Stage(const display::Rig& rig, std::span<const std::size_t> outputs, const Scene& scene,
        Culling culling, bool headless);

  /// Draws every output, up to the point where only the swap is left.
  void draw(const SceneState& state);
  void present();

  /// False once the user has closed a window.
  [[nodiscard]] bool poll() { return !windows_ || windows_->poll(); }
  [[nodiscard]] display::Controls take_controls();

  [[nodiscard]] Work work() const;
  [[nodiscard]] std::span<const display::Output> outputs() const { return outputs_; }

 private:
  std::optional<display::HeadlessContext> headless_;
  std::optional<display::Windows> windows_;
  std::vector<display::Output> outputs_;
  std::optional<Renderer> renderer_;
};

}  // namespace cupola::runtime
