#include "gl/warp_pass.hpp"

#include <fmt/core.h>
#include <glm/gtc/type_ptr.hpp>

namespace cupola::display {
namespace {

/// As shaders/warp.vert and warp.frag number them.
enum Uniform : GLint {
  eye_size,
  top_left,
  tile_size,
  image_from_room_at,
  origin_at,
  inverse_gamma
};

}  // namespace

WarpPass::WarpPass(const OutputSpec& spec, const RayMap* map, Signal signal, int samples)
    : size_(spec.size),
      directions_(map != nullptr && map->directions),
      direct_(map == nullptr),
      program_(gl::make_program({"warp.vert", "warp.frag"},
                                fmt::format("#define DIRECT {}\n", direct_ ? samples : 0) +
                                    (signal == Signal::picture ? "" : "#define MEASUREMENT\n"))),
      picture_(
          gl::make_texture(signal == Signal::picture ? GL_RGBA8 : GL_RGBA32F, size_, GL_LINEAR)),
      framebuffer_(gl::make_framebuffer(picture_.name())) {
  if (map != nullptr) {
    static_assert(sizeof(Ray) == sizeof(glm::vec4));
    const glm::ivec2 size = map->rays.size;
    rays_ = gl::make_texture(GL_RGBA32F, size, GL_NEAREST);
    glTextureSubImage2D(rays_.name(), 0, 0, 0, size.x, size.y, GL_RGBA, GL_FLOAT,
                        map->rays.pixels.data());
  }
  if (signal == Signal::picture) {
    glProgramUniform1f(program_.name(), inverse_gamma, static_cast<float>(1 / spec.gamma));
  }
  gl::float_attribute(layout_, 0, 0, 4, 0);
  glVertexArrayBindingDivisor(layout_.name(), 0, 1);
  clear();
}

void WarpPass::clear() const {
  glm::vec4 nothing(0);
  glClearNamedFramebufferfv(framebuffer_.name(), GL_COLOR, 0, glm::value_ptr(nothing));
}

void WarpPass::warp(const EyeRegion& region, const Tile& tile, TileTarget& target) {
  const GLuint tile_texture = direct_ ? target.colour_texture() : target.resolve();
  rects_.clear();
  for (const PixelRect& rect : tile.serves) rects_.emplace_back(rect.origin, rect.size);
  if (rects_.size() > rect_capacity_) {
    rect_capacity_ = 2 * rects_.size();
    rect_buffer_ = gl::make_buffer(rect_capacity_ * sizeof(glm::vec4));
    glVertexArrayVertexBuffer(layout_.name(), 0, rect_buffer_.name(), 0, sizeof(glm::vec4));
  }
  gl::upload<glm::vec4>(rect_buffer_, rects_);

  glBindFramebuffer(GL_FRAMEBUFFER, framebuffer_.name());
  glViewport(region.origin.x, size_.y - region.origin.y - region.size.y, region.size.x,
             region.size.y);
  glDisable(GL_DEPTH_TEST);
  glDisable(GL_BLEND);
  glDisable(GL_CULL_FACE);
  glUseProgram(program_.name());
  glUniform2fv(eye_size, 1, glm::value_ptr(glm::vec2(region.size)));
  glUniform2i(top_left, region.origin.x, size_.y - 1 - region.origin.y);
  glUniform2i(tile_size, tile.size.x, tile.size.y);
  if (!direct_) {
    const glm::mat3 projection = image_from_room(tile.frustum);
    const glm::vec3 origin = directions_ ? glm::dvec3(0) : tile.frustum.eye;
    glUniformMatrix3fv(image_from_room_at, 1, GL_FALSE, glm::value_ptr(projection));
    glUniform3fv(origin_at, 1, glm::value_ptr(origin));
  }
  glBindSamplers(0, 2, nullptr);
  glBindTextureUnit(0, tile_texture);
  glBindTextureUnit(1, rays_.name());
  glBindVertexArray(layout_.name());
  glDrawArraysInstanced(GL_TRIANGLE_STRIP, 0, 4, static_cast<GLsizei>(rects_.size()));
}

}  // namespace cupola::display
