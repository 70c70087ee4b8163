#pragma once

#include "cupola/display/detail/gl.hpp"

namespace cupola::display {

/// The number of samples that the driver gives when asked for `wanted`.
[[nodiscard]] int supported_samples(int wanted);

/// The colour and depth textures of one tile.
class TileTarget {
 public:
  TileTarget(GLenum colour_format, int samples)
      : colour_format_(colour_format), samples_(samples) {}

  /// Binds and clears the target for a tile of `size`. Its textures are made at `capacity`.
  void begin(glm::ivec2 size, glm::ivec2 capacity);

  /// The tile's colour with one sample a texel.
  [[nodiscard]] GLuint resolve();

  [[nodiscard]] GLuint colour_texture() const { return colour_.name(); }
  [[nodiscard]] GLuint framebuffer() const { return drawn_.name(); }
  [[nodiscard]] GLuint depth_texture() const { return depth_.name(); }

 private:
  void allocate(glm::ivec2 capacity);

  GLenum colour_format_;
  int samples_;
  glm::ivec2 capacity_{0};
  glm::ivec2 size_{0};
  gl::Texture colour_;
  gl::Texture resolved_colour_;
  gl::Texture depth_;
  gl::Framebuffer drawn_;
  gl::Framebuffer resolved_;
};

}  // namespace cupola::display
