#pragma once

#include <vector>

#include "cupola/display/detail/gl.hpp"
#include "cupola/display/output.hpp"
#include "cupola/display/tile_planner.hpp"

#include "gl/tile_target.hpp"

namespace cupola::display {

/// Turns an output's tiles into its finished picture.
class WarpPass {
 public:
  /// With no `map`, each eye is one tile whose texels are its pixels.
  WarpPass(const OutputSpec& spec, const RayMap* map, Signal signal, int samples);

  /// Blackens the picture.
  void clear() const;

  /// Fills the pixels of `region` that `tile` serves from what was drawn into `target`.
  void warp(const EyeRegion& region, const Tile& tile, TileTarget& target);

  [[nodiscard]] GLuint texture() const { return picture_.name(); }

 private:
  glm::ivec2 size_;
  bool directions_;
  bool direct_;
  gl::Program program_;
  gl::Texture rays_;
  gl::Texture picture_;
  gl::Framebuffer framebuffer_;
  gl::VertexArray layout_ = gl::make_vertex_array();
  gl::Buffer rect_buffer_;
  std::size_t rect_capacity_ = 0;
  std::vector<glm::vec4> rects_;
};

}  // namespace cupola::display
