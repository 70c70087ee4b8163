#pragma once

#include <map>
#include <vector>

#include "cupola/display/detail/gl.hpp"
#include "cupola/display/output.hpp"

namespace cupola::runtime {

namespace gl = display::gl;

/// The farthest depth over ever larger squares of a tile. One pyramid serves every tile in turn.
class DepthPyramid {
 public:
  /// The side, in a tile's pixels, of a texel of the finest level.
  static constexpr int base = 4;

  /// How many levels `build` makes for a tile of this size.
  [[nodiscard]] static int level_count(glm::ivec2 tile_size);

  /// Reduces what the tile has drawn so far, and leaves the tile bound as it was.
  void build(const display::TileView& tile);

  [[nodiscard]] GLuint texture() const { return texture_.name(); }

 private:
  void reserve(glm::ivec2 size);
  void reduce(GLuint source, glm::ivec2 source_size, int block, int samples, std::size_t level);

  glm::ivec2 capacity_{0};
  gl::Texture texture_;
  /// Each level as a texture of its own, so that it can be read while the next is drawn.
  std::vector<gl::Texture> level_views_;
  std::vector<gl::Framebuffer> levels_;
  std::map<std::pair<int, int>, gl::Program> programs_;  ///< By block size and samples.
  gl::VertexArray no_attributes_ = gl::make_vertex_array();
};

}  // namespace cupola::runtime
