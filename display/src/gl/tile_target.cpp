#include "gl/tile_target.hpp"

#include <algorithm>

#include <glm/gtc/type_ptr.hpp>

namespace cupola::display {

int supported_samples(int wanted) {
  GLint samples = std::min({wanted, gl::integer(GL_MAX_COLOR_TEXTURE_SAMPLES),
                            gl::integer(GL_MAX_DEPTH_TEXTURE_SAMPLES)});
  if (samples <= 1) return 1;
  // The driver may round the count up, and a shader that reads samples must visit every one.
  const gl::Texture trial = gl::make_multisample_texture(GL_DEPTH_COMPONENT32F, {1, 1}, samples);
  glGetTextureLevelParameteriv(trial.name(), 0, GL_TEXTURE_SAMPLES, &samples);
  return samples;
}

void TileTarget::allocate(glm::ivec2 capacity) {
  capacity_ = capacity;
  const auto make = [&](GLenum format, GLenum filter) {
    return samples_ > 1 ? gl::make_multisample_texture(format, capacity, samples_)
                        : gl::make_texture(format, capacity, filter);
  };
  colour_ = make(colour_format_, GL_LINEAR);
  depth_ = make(GL_DEPTH_COMPONENT32F, GL_NEAREST);
  drawn_ = gl::make_framebuffer(colour_.name(), depth_.name());
  resolved_ = {};
}

void TileTarget::begin(glm::ivec2 size, glm::ivec2 capacity) {
  size_ = size;
  if (capacity.x > capacity_.x || capacity.y > capacity_.y) allocate(glm::max(capacity, capacity_));
  glBindFramebuffer(GL_FRAMEBUFFER, drawn_.name());
  glViewport(0, 0, size.x, size.y);
  glDepthMask(GL_TRUE);
  glm::vec4 black(0, 0, 0, 1);
  GLfloat far = 0;
  glClearNamedFramebufferfv(drawn_.name(), GL_COLOR, 0, glm::value_ptr(black));
  glClearNamedFramebufferfv(drawn_.name(), GL_DEPTH, 0, &far);
}

GLuint TileTarget::resolve() {
  if (samples_ == 1) return colour_.name();
  if (resolved_.name() == 0) {
    resolved_colour_ = gl::make_texture(colour_format_, capacity_, GL_LINEAR);
    resolved_ = gl::make_framebuffer(resolved_colour_.name());
  }
  glBlitNamedFramebuffer(drawn_.name(), resolved_.name(), 0, 0, size_.x, size_.y, 0, 0, size_.x,
                         size_.y, GL_COLOR_BUFFER_BIT, GL_NEAREST);
  return resolved_colour_.name();
}

}  // namespace cupola::display
