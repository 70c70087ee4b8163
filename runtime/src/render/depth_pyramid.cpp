#include "render/depth_pyramid.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include <fmt/core.h>

namespace cupola::runtime {
namespace {

glm::ivec2 divided_up(glm::ivec2 size, int by) { return (size + by - 1) / by; }

}  // namespace

int DepthPyramid::level_count(glm::ivec2 tile_size) {
  // The test reads up to four texels each way, so it never needs a level smaller than three.
  int count = 1;
  while (base << (count - 1) < (std::max(tile_size.x, tile_size.y) + 2) / 3) ++count;
  return count;
}

void DepthPyramid::reserve(glm::ivec2 size) {
  if (size.x <= capacity_.x && size.y <= capacity_.y) return;
  // OpenGL rounds a level's size down and the pyramid must round up. Powers of two do both.
  const glm::uvec2 wanted = glm::max(size, capacity_);
  capacity_ = {std::bit_ceil(wanted.x), std::bit_ceil(wanted.y)};
  const auto count = std::bit_width(static_cast<unsigned>(std::max(capacity_.x, capacity_.y)));
  texture_ =
      gl::make_texture(GL_R32F, capacity_, GL_NEAREST_MIPMAP_NEAREST, static_cast<int>(count));
  levels_.clear();
  level_views_.clear();
  for (GLuint level = 0; level < count; ++level) {
    GLuint view = 0;
    glGenTextures(1, &view);
    level_views_.emplace_back(view);
    glTextureView(view, GL_TEXTURE_2D, texture_.name(), GL_R32F, level, 1, 0, 1);
    levels_.push_back(gl::make_framebuffer(view));
  }
}

void DepthPyramid::reduce(GLuint source, glm::ivec2 source_size, int block, int samples,
                          std::size_t level) {
  gl::Program& program = programs_[{block, samples}];
  if (program.name() == 0) {
    program =
        gl::make_program({"fullscreen.vert", "depth_reduce.frag"},
                         fmt::format("#define BLOCK {}\n#define SAMPLES {}\n", block, samples));
  }
  const glm::ivec2 size = divided_up(source_size, block);
  glBindFramebuffer(GL_FRAMEBUFFER, levels_[level].name());
  glViewport(0, 0, size.x, size.y);
  glUseProgram(program.name());
  glUniform2i(0, source_size.x, source_size.y);
  glBindTextureUnit(0, source);
  glDrawArrays(GL_TRIANGLES, 0, 3);
}

void DepthPyramid::build(const display::TileView& tile) {
  glm::ivec2 size = divided_up(tile.size, base);
  reserve(size);
  glDisable(GL_CULL_FACE);
  glBindSampler(0, 0);
  glBindVertexArray(no_attributes_.name());
  reduce(tile.depth_texture, tile.size, base, tile.samples, 0);
  for (std::size_t level = 1; std::cmp_less(level, level_count(tile.size)); ++level) {
    reduce(level_views_[level - 1].name(), size, 2, 1, level);
    size = divided_up(size, 2);
  }
  glBindTextureUnit(0, 0);
  glBindFramebuffer(GL_FRAMEBUFFER, tile.framebuffer);
  glViewport(0, 0, tile.size.x, tile.size.y);
}

}  // namespace cupola::runtime
