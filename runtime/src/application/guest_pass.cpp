#include "application/guest_pass.hpp"

#include <cmath>
#include <stdexcept>
#include <utility>

#include <glm/gtc/matrix_access.hpp>
#include <spdlog/spdlog.h>

#include "cupola/display/detail/gl.hpp"
#include "cupola/display/ray_map.hpp"

#include "application/gl_state.hpp"
#include "render/blocks.hpp"

namespace cupola::runtime {
namespace {

/// A projection has one eye, and omnidirectional stereo has one for each direction. So its tiles
/// are drawn in parts of about this angle. Neighbours' eyes differ mainly along the line of sight.
constexpr double part_rad = glm::radians(15.0);

/// The pixels at which a side of a tile is cut, from 0 to `size`.
std::vector<int> cuts_along(double low, double high, int size) {
  const double from = std::atan(low);
  const double span = std::atan(high) - from;
  const int parts = static_cast<int>(std::ceil(span / part_rad));
  std::vector<int> cuts{0};
  for (int i = 1; i <= parts; ++i) {
    const double share = (std::tan(from + span * i / parts) - low) / (high - low);
    if (const auto at = static_cast<int>(std::lround(share * size)); at > cuts.back())
      cuts.push_back(at);
  }
  return cuts;
}

display::Frustum part_of(const display::TileView& tile, glm::ivec2 low, glm::ivec2 high) {
  display::Frustum part = tile.frustum;
  const glm::dvec2 corner(part.left, part.bottom);
  const glm::dvec2 pixel = (glm::dvec2(part.right, part.top) - corner) / glm::dvec2(tile.size);
  const glm::dvec2 from = corner + pixel * glm::dvec2(low);
  const glm::dvec2 to = corner + pixel * glm::dvec2(high);
  const glm::dvec2 middle = (from + to) / 2.0;
  const glm::dvec3 sight =
      part.room_from_view * glm::dvec3(middle.x + part.skew * middle.y, middle.y, -1);
  return {part.eye + display::omnidirectional_offset(tile.ring, sight),
          part.room_from_view,
          from.x,
          to.x,
          from.y,
          to.y,
          part.skew};
}

void clear_depth(const display::TileView& tile, GLfloat depth) {
  glDepthMask(GL_TRUE);
  glClearNamedFramebufferfv(tile.framebuffer, GL_DEPTH, 0, &depth);
}

}  // namespace

GuestPass::GuestPass(const Hooks& hooks)
    : depth_(hooks.depth), near_m_(hooks.near_m), far_m_(hooks.far_m) {
  if (!(near_m_ > 0 && far_m_ > near_m_ && std::isfinite(far_m_)))
    throw std::invalid_argument(
        fmt::format("the application's near_m ({}) must be above zero and below its far_m ({}).",
                    near_m_, far_m_));
  display::check_drawing();
  reset_gl_state();
  draw_ = hooks.prepare();
  clear_up();
}

void GuestPass::clear_up() {
  // Cupola takes an error for its own, and would end the show.
  for (GLenum error = glGetError(); error != GL_NO_ERROR; error = glGetError()) {
    if (error == GL_CONTEXT_LOST) throw std::runtime_error("the OpenGL context has been lost.");
    if (!std::exchange(has_warned_, true))
      spdlog::warn("the application's drawing has caused OpenGL error {:#06x}.", error);
  }
  reset_gl_state();
  glClipControl(GL_LOWER_LEFT, GL_ZERO_TO_ONE);
  glEnable(GL_TEXTURE_CUBE_MAP_SEAMLESS);
}

void GuestPass::draw_part(const display::TileView& tile, const display::Frustum& frustum,
                          glm::ivec4 viewport) {
  const glm::dvec3 eye = in_world(state_->viewer, frustum.eye);
  const glm::dmat3 view_from_world =
      glm::transpose(glm::mat3_cast(state_->viewer.room.rotation) * frustum.room_from_view);
  glm::dmat4 view(view_from_world);
  view[3] = {view_from_world * -eye, 1};
  display::Frustum unturned = frustum;
  unturned.room_from_view = glm::dmat3(1);
  glm::dmat4 projection = display::clip_from_room(unturned, near_m);
  if (depth_ == Depth::ordinary)
    projection =
        glm::row(projection, 2,
                 glm::dvec4(0, 0, far_m_ + near_m_, 2 * far_m_ * near_m_) / (near_m_ - far_m_));

  reset_gl_state();
  glBindFramebuffer(GL_FRAMEBUFFER, tile.framebuffer);
  glViewport(viewport.x, viewport.y, viewport.z, viewport.w);
  // So that an application which clears wipes out no other part.
  glScissor(viewport.x, viewport.y, viewport.z, viewport.w);
  if (tile.ring != glm::dvec3(0)) glEnable(GL_SCISSOR_TEST);
  glEnable(GL_DEPTH_TEST);
  if (depth_ == Depth::reversed) {
    glClipControl(GL_LOWER_LEFT, GL_ZERO_TO_ONE);
    glDepthFunc(GL_GEQUAL);
    glClearDepth(0);
  }
  draw_({view, projection, tile.eye, eye, depth_, viewport, tile.framebuffer, tile.samples,
         state_->show_time_s(), state_});
  glNamedFramebufferDrawBuffer(tile.framebuffer, GL_COLOR_ATTACHMENT0);
  glNamedFramebufferReadBuffer(tile.framebuffer, GL_COLOR_ATTACHMENT0);
}

void GuestPass::draw(const display::TileView& tile) {
  display::check_drawing();
  if (depth_ == Depth::ordinary) clear_depth(tile, 1);
  if (tile.ring == glm::dvec3(0)) {
    draw_part(tile, tile.frustum, {0, 0, tile.size});
  } else {
    const std::vector<int> xs = cuts_along(tile.frustum.left, tile.frustum.right, tile.size.x);
    const std::vector<int> ys = cuts_along(tile.frustum.bottom, tile.frustum.top, tile.size.y);
    for (std::size_t j = 1; j < ys.size(); ++j) {
      for (std::size_t i = 1; i < xs.size(); ++i) {
        const glm::ivec2 low(xs[i - 1], ys[j - 1]);
        const glm::ivec2 high(xs[i], ys[j]);
        draw_part(tile, part_of(tile, low, high), {low, high - low});
      }
    }
  }
  clear_up();
  glBindFramebuffer(GL_FRAMEBUFFER, tile.framebuffer);
  glViewport(0, 0, tile.size.x, tile.size.y);
  // A headset's runtime is given this depth as reversed, in which zero is far away.
  if (depth_ == Depth::ordinary) clear_depth(tile, 0);
}

}  // namespace cupola::runtime
