#pragma once

#include "cupola/display/detail/gl.hpp"

namespace cupola::display {

/// The colour and depth textures of one tile.
class TileTarget {
 public:
  /// `samples` is lowered to what the driver has.
  TileTarget(GLenum colour_format, int samples);

  /// Binds and clears the target for a tile of `size`. Its textures only ever grow.
  void begin(glm::ivec2 size);

  /// The tile's colour with one sample a texel.
  [[nodiscard]] GLuint resolve() const;

  [[nodiscard]] int samples() const { return samples_; }
  [[nodiscard]] GLuint framebuffer() const { return drawn_.name(); }
  [[nodiscard]] GLuint depth_texture() const { return depth_.name(); }

 private:
  void allocate(glm::ivec2 capacity);

  GLenum colour_format_;
  int samples_;
  glm::ivec2 capacity_{0};
  glm::ivec2 size_{0};
  gl::Texture colour_;
  gl::Texture multisampled_colour_;
  gl::Texture depth_;
  gl::Framebuffer drawn_;
  gl::Framebuffer resolved_;
};

}  // namespace cupola::display
