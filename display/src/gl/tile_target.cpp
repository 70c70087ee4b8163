#include "gl/tile_target.hpp"

#include <algorithm>

#include <glm/gtc/type_ptr.hpp>

namespace cupola::display {

TileTarget::TileTarget(GLenum colour_format, int samples)
    : colour_format_(colour_format),
      samples_(std::min({samples, gl::integer(GL_MAX_COLOR_TEXTURE_SAMPLES),
                         gl::integer(GL_MAX_DEPTH_TEXTURE_SAMPLES)})) {}

void TileTarget::allocate(glm::ivec2 capacity) {
  capacity_ = capacity;
  colour_ = gl::make_texture(colour_format_, capacity, GL_LINEAR);
  if (samples_ <= 1) {
    depth_ = gl::make_texture(GL_DEPTH_COMPONENT32F, capacity, GL_NEAREST);
    drawn_ = gl::make_framebuffer(colour_.name(), depth_.name());
    return;
  }
  multisampled_colour_ = gl::make_multisample_texture(colour_format_, capacity, samples_);
  depth_ = gl::make_multisample_texture(GL_DEPTH_COMPONENT32F, capacity, samples_);
  // The driver may round the count up, and a reader of depth must visit every sample.
  glGetTextureLevelParameteriv(depth_.name(), 0, GL_TEXTURE_SAMPLES, &samples_);
  drawn_ = gl::make_framebuffer(multisampled_colour_.name(), depth_.name());
  resolved_ = gl::make_framebuffer(colour_.name());
}

void TileTarget::begin(glm::ivec2 size) {
  size_ = size;
  if (size.x > capacity_.x || size.y > capacity_.y) {
    // A tile that has grown once follows a moving eye, and will grow again.
    const bool first = capacity_.x == 0;
    allocate(first ? size : glm::max(capacity_, size + size / 8));
  }
  glBindFramebuffer(GL_FRAMEBUFFER, drawn_.name());
  glViewport(0, 0, size.x, size.y);
  glDepthMask(GL_TRUE);
  glm::vec4 black(0, 0, 0, 1);
  GLfloat far = 0;
  glClearNamedFramebufferfv(drawn_.name(), GL_COLOR, 0, glm::value_ptr(black));
  glClearNamedFramebufferfv(drawn_.name(), GL_DEPTH, 0, &far);
}

GLuint TileTarget::resolve() const {
  if (samples_ > 1) {
    glBlitNamedFramebuffer(drawn_.name(), resolved_.name(), 0, 0, size_.x, size_.y, 0, 0, size_.x,
                           size_.y, GL_COLOR_BUFFER_BIT, GL_NEAREST);
  }
  return colour_.name();
}

}  // namespace cupola::display
