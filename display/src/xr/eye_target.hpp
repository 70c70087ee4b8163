#pragma once

#include "gl/tile_target.hpp"
#include "xr/runtime.hpp"

namespace cupola::display::xr {

/// One eye's tile, and the runtime's images that it is handed over in.
class EyeTarget {
 public:
  EyeTarget(const Connection& connection, glm::ivec2 size, int samples);

  /// Has the tile drawn, and gives it to the runtime. The result points into this.
  [[nodiscard]] XrCompositionLayerProjectionView draw(const XrView& view, TileView tile,
                                                      double near_m, const DrawTile& draw_tile);

  /// The middle of the last picture, filling a framebuffer that holds plain bytes.
  void copy_to(GLuint framebuffer, glm::ivec2 size);

  [[nodiscard]] glm::ivec2 size() const { return size_; }
  [[nodiscard]] bool has_depth() const { return depth_.handle != nullptr; }

 private:
  struct Swapchain {
    Handle<XrSwapchain> handle{nullptr, xrDestroySwapchain};
    std::vector<GLuint> images{};

    [[nodiscard]] GLuint acquire() const;
    void release() const;
  };

  void hand_over(glm::ivec2 size, bool encodes, double depth_scale);

  glm::ivec2 size_;
  int samples_;
  TileTarget tile_;
  Swapchain colour_;
  Swapchain depth_;
  bool is_srgb_ = false;
  gl::Framebuffer framebuffer_;
  gl::Program program_;
  gl::VertexArray no_attributes_ = gl::make_vertex_array();
  XrCompositionLayerDepthInfoKHR depth_info_{};
};

}  // namespace cupola::display::xr
