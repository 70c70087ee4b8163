#pragma once

#include "cupola/display/output.hpp"
#include "cupola/runtime/application.hpp"

namespace cupola::runtime {

/// Has an application's own OpenGL draw into tiles, and clears up after it. It needs a current
/// OpenGL context throughout its life.
class GuestPass {
 public:
  explicit GuestPass(const Hooks& hooks);

  /// `state` must last until the frame's tiles are drawn.
  void begin_frame(const SceneState& state) { state_ = &state; }
  void draw(const display::TileView& tile);
  [[nodiscard]] Depth depth() const { return depth_; }

 private:
  void draw_part(const display::TileView& tile, const display::Frustum& frustum,
                 glm::ivec4 viewport);
  void clear_up();

  Depth depth_;
  double near_m_;
  double far_m_;
  Hooks::Draw draw_;
  const SceneState* state_ = nullptr;
  bool has_warned_ = false;
};

}  // namespace cupola::runtime
