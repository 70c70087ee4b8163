#include "gl/warp_pass.hpp"

#include <array>
#include <cmath>

#include <fmt/core.h>
#include <glm/gtc/type_ptr.hpp>

namespace cupola::display {
namespace {

/// The uniform block of shaders/warp_block.glsl, in its std140 layout.
struct WarpBlock {
  glm::mat3x4 geometry{0};
  glm::vec4 origin{0};
  glm::ivec2 top_left{0};
  glm::ivec2 pane_origin{0};
  glm::ivec2 pane_size{0};
  glm::ivec2 tile_size{0};
  glm::vec3 gain{1};
  float gamma = 1;
  glm::vec3 table_low{0};
  float floor = 0;
  glm::vec3 table_high{1};
  std::int32_t side = 0;
  glm::vec3 ring{0};
  float sweep = 0;
  glm::vec3 own_colour{1};
  float pixel_angle = 0;
  glm::vec2 chromatic{1};
  float dimming = 1;
  float padding = 0;
};

WarpBlock block_of(const OutputSpec& spec, const Pane& pane, const PaneSheet& sheet,
                   float dimming) {
  WarpBlock block{.top_left = {pane.origin.x, spec.size.y - 1 - pane.origin.y},
                  .pane_origin = pane.origin,
                  .pane_size = pane.size,
                  .gain = spec.gain,
                  .gamma = static_cast<float>(spec.gamma),
                  .floor = sheet.floor,
                  .side = pane.side,
                  .chromatic = sheet.chromatic,
                  .dimming = dimming};
  if (spec.colour_table) {
    block.table_low = spec.colour_table->low;
    block.table_high = spec.colour_table->high;
  }
  return block;
}

bool is_anaglyph(Stereo stereo) {
  return stereo == Stereo::anaglyph || stereo == Stereo::anaglyph_dubois;
}

gl::Texture texture_of(const ColourTable& table) {
  GLuint name = 0;
  glCreateTextures(GL_TEXTURE_3D, 1, &name);
  glTextureStorage3D(name, 1, GL_RGBA32F, table.side, table.side, table.side);
  glTextureSubImage3D(name, 0, 0, 0, 0, table.side, table.side, table.side, GL_RGB, GL_FLOAT,
                      table.entries.data());
  glTextureParameteri(name, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
  for (const GLenum wrap :
       std::array<GLenum, 3>{GL_TEXTURE_WRAP_S, GL_TEXTURE_WRAP_T, GL_TEXTURE_WRAP_R}) {
    glTextureParameteri(name, wrap, GL_CLAMP_TO_EDGE);
  }
  return gl::Texture(name);
}

}  // namespace

WarpPass::WarpPass(OutputSpec spec, Signal signal, int samples)
    : spec_(std::move(spec)),
      signal_(signal),
      samples_(samples),
      block_(gl::make_buffer(sizeof(WarpBlock))) {
  const bool picture = signal == Signal::picture;
  // Two directions cannot be mixed as two colours can, so a measured anaglyph has two pages.
  const bool paged = spec_.stereo == Stereo::quad_buffer || (!picture && is_anaglyph(spec_.stereo));
  while (pages_.size() < (paged ? 2 : 1))
    pages_.emplace_back(picture ? GL_RGBA8 : GL_RGBA32F, spec_.size);
  if (picture && is_anaglyph(spec_.stereo)) left_light_.emplace(GL_RGBA16F, spec_.size);
  if (spec_.colour_table) colour_table_ = texture_of(*spec_.colour_table);
  gl::float_attribute(layout_, 0, 0, 4, 0);
  glVertexArrayBindingDivisor(layout_.name(), 0, 1);
  clear();
}

void WarpPass::clear() const {
  glm::vec4 nothing(0);
  for (const Page& page : pages_)
    glClearNamedFramebufferfv(page.framebuffer.name(), GL_COLOR, 0, glm::value_ptr(nothing));
  if (left_light_)
    glClearNamedFramebufferfv(left_light_->framebuffer.name(), GL_COLOR, 0,
                              glm::value_ptr(nothing));
}

std::string WarpPass::defines_for(const Pane& pane, const PaneSheet& sheet, Pattern pattern,
                                  bool stretched) const {
  const bool by_column = spec_.stereo == Stereo::columns || spec_.stereo == Stereo::checkerboard;
  const bool by_row = spec_.stereo == Stereo::rows || spec_.stereo == Stereo::checkerboard;
  const bool picture = signal_ == Signal::picture;
  return fmt::format(
      "#define FLAT {}\n#define PATTERN {}\n#define MEASUREMENT {:d}\n#define BY_COLUMN "
      "{:d}\n#define BY_ROW {:d}\n"
      "#define ANAGLYPH {}\n#define DUBOIS {:d}\n#define CHROMATIC {:d}\n#define SHADE "
      "{:d}\n#define LIFT {:d}\n"
      "#define TABLE {:d}\n#define DITHER {:d}\n#define STRETCHED {:d}\n",
      stretched    ? 1
      : sheet.flat ? samples_
                   : 0,
      static_cast<int>(pattern), !picture, by_column, by_row, left_light_ ? pane.side + 1 : 0,
      spec_.stereo == Stereo::anaglyph_dubois, picture && sheet.chromatic != glm::vec2(1),
      sheet.shade.name() != 0, sheet.lift.name() != 0, colour_table_.name() != 0, spec_.dither,
      stretched);
}

void WarpPass::begin(const Pane& pane, const PaneSheet& sheet, Pattern pattern, bool stretched) {
  const std::string defines = defines_for(pane, sheet, pattern, stretched);
  gl::Program& program = programs_[defines];
  if (program.name() == 0) program = gl::make_program({"warp.vert", "warp.frag"}, defines);
  glUseProgram(program.name());

  const bool kept_for_mixing = left_light_ && pane.side == 0;
  const Page& page = kept_for_mixing  ? *left_light_
                     : pane.side == 0 ? pages_.front()
                                      : pages_.back();
  glBindFramebuffer(GL_FRAMEBUFFER, page.framebuffer.name());
  glViewport(pane.origin.x, spec_.size.y - pane.origin.y - pane.size.y, pane.size.x, pane.size.y);
  glDisable(GL_DEPTH_TEST);
  glDisable(GL_BLEND);
  glDisable(GL_CULL_FACE);
  const std::array textures{sheet.rays.name(), sheet.shade.name(), sheet.lift.name(),
                            colour_table_.name(),
                            left_light_ && !kept_for_mixing ? left_light_->texture.name() : 0};
  glBindSamplers(0, textures.size() + 1, nullptr);
  glBindTextures(1, textures.size(), textures.data());
  glBindBufferBase(GL_UNIFORM_BUFFER, 0, block_.name());
}

void WarpPass::draw(const std::vector<PixelRect>& rects) {
  rects_.clear();
  for (const PixelRect& rect : rects) rects_.emplace_back(rect.origin, rect.size);
  if (rects_.size() > rect_capacity_) {
    rect_capacity_ = 2 * rects_.size();
    rect_buffer_ = gl::make_buffer(rect_capacity_ * sizeof(glm::vec4));
    glVertexArrayVertexBuffer(layout_.name(), 0, rect_buffer_.name(), 0, sizeof(glm::vec4));
  }
  gl::upload<glm::vec4>(rect_buffer_, rects_);
  glBindVertexArray(layout_.name());
  glDrawArraysInstanced(GL_TRIANGLE_STRIP, 0, 4, static_cast<GLsizei>(rects_.size()));
}

void WarpPass::warp(const Pane& pane, const PaneSheet& sheet, const Tile& tile,
                    TileTarget& target) {
  const bool stretched = sheet.flat && tile.size != pane.size;
  const GLuint tile_texture = sheet.flat && !stretched ? target.colour_texture() : target.resolve();
  WarpBlock block = block_of(spec_, pane, sheet, dimming_);
  block.geometry = glm::mat3(image_from_room(tile.frustum));
  block.origin = {sheet.directions ? glm::dvec3(0) : tile.frustum.eye, 0};
  block.tile_size = tile.size;
  gl::upload<WarpBlock>(block_, std::span(&block, 1));
  begin(pane, sheet, Pattern::none, stretched);
  glBindTextureUnit(0, tile_texture);
  draw(tile.serves);
}

void WarpPass::paint(const Pane& pane, const PaneSheet& sheet, const PatternView& view) {
  WarpBlock block = block_of(spec_, pane, sheet, dimming_);
  if (const auto& plane = sheet.flat) {
    block.geometry = glm::mat3(plane->lower_right - plane->lower_left,
                               plane->lower_left - plane->upper_left, plane->upper_left);
  }
  block.origin = {sheet.directions ? glm::dvec3(0) : view.centre, 0};
  block.ring = sheet.directions ? glm::dvec3(0) : view.ring;
  block.sweep = static_cast<float>(view.time_s - std::floor(view.time_s));
  block.own_colour = view.colour;
  block.pixel_angle = static_cast<float>(view.pixel_angle);
  gl::upload<WarpBlock>(block_, std::span(&block, 1));
  begin(pane, sheet, view.pattern);
  glBindTextureUnit(0, view.lettering);
  draw({{{0, 0}, pane.size}});
}

void WarpPass::mark(const Pane& pane, glm::dvec2 uv, bool chosen) const {
  const glm::ivec2 centre = pane.origin + glm::ivec2(glm::floor(uv * glm::dvec2(pane.size)));
  const int arm = std::max(3, pane.size.y / (chosen ? 25 : 60));
  const auto cross = [&](int half_width, glm::vec4 colour) {
    for (const glm::ivec2 half : {glm::ivec2(arm, half_width), {half_width, arm}}) {
      glScissor(centre.x - half.x, spec_.size.y - 1 - centre.y - half.y, 2 * half.x + 1,
                2 * half.y + 1);
      for (const Page& page : pages_)
        glClearNamedFramebufferfv(page.framebuffer.name(), GL_COLOR, 0, glm::value_ptr(colour));
    }
  };
  glEnable(GL_SCISSOR_TEST);
  cross(2 + pane.size.y / 1000, {0, 0, 0, 1});
  cross(pane.size.y / 1000, chosen ? glm::vec4(1, 1, 0, 1) : glm::vec4(0, 1, 1, 1));
  glDisable(GL_SCISSOR_TEST);
}

void WarpPass::paste(const Pane& pane, GLuint framebuffer, glm::ivec2 size) const {
  const glm::ivec2 shown =
      size * std::max(1, std::min(pane.size.x / size.x, pane.size.y / size.y) / 2);
  const glm::ivec2 corner = pane.origin + (pane.size - shown) / 2;
  const int top = spec_.size.y - corner.y;
  for (const Page& page : pages_)
    glBlitNamedFramebuffer(framebuffer, page.framebuffer.name(), 0, 0, size.x, size.y, corner.x,
                           top, corner.x + shown.x, top - shown.y, GL_COLOR_BUFFER_BIT, GL_NEAREST);
}

}  // namespace cupola::display
