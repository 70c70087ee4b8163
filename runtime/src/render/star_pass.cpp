#include "render/star_pass.hpp"

#include <algorithm>
#include <cmath>

#include <glm/gtc/type_ptr.hpp>

namespace cupola::runtime {
namespace {

/// The faintest magnitude that the eye sees: Venus by day, the brightest stars at the end of civil
/// twilight, and all of the catalogue in a moonless night.
double limiting_magnitude(const Heavens& heavens, glm::dvec3 up) {
  const double sun_deg =
      glm::degrees(std::asin(std::clamp(glm::dot(heavens.toward_sun, up), -1.0, 1.0)));
  const double phase = (1 - glm::dot(heavens.toward_sun, heavens.toward_moon)) / 2;
  const double moon =
      phase * phase * glm::smoothstep(-0.05, 0.3, glm::dot(heavens.toward_moon, up));
  return std::min(6.8 - 2.2 * moon, -4 + 11.3 * (1 - std::exp(std::min(sun_deg + 0.5, 0.0) / 5.6)));
}

void set_frame(GLint location, const glm::dmat3& matrix) {
  glUniformMatrix3fv(location, 1, GL_FALSE, glm::value_ptr(glm::mat3(matrix)));
}

}  // namespace

StarPass::StarPass(std::string defines)
    : defines_(std::move(defines)),
      stars_(bright_stars()),
      points_(gl::make_buffer((planet_count + stars_.size()) * sizeof(Star))),
      star_program_(
          gl::make_program({"star.vert", "light_point.geom", "light_point.frag"}, defines_)) {
  gl::upload<Star>(points_, stars_, planet_count);
  glVertexArrayVertexBuffer(layout_.name(), 0, points_.name(), 0, sizeof(Star));
  gl::float_attribute(layout_, 0, 0, 4, offsetof(Star, direction));
  gl::float_attribute(layout_, 1, 0, 3, offsetof(Star, colour));
}

void StarPass::begin_frame(const SceneState& state, const Heavens& heavens, glm::dvec3 up) {
  const ShowState& show = state.show;
  strength_ = show.stars.at(state.time_s);
  faintest_ = limiting_magnitude(heavens, up);
  const auto seen =
      std::ranges::lower_bound(stars_, static_cast<float>(faintest_), {}, &Star::magnitude);
  star_count_ =
      strength_ > 0 ? static_cast<GLsizei>(seen - stars_.begin()) + GLsizei{planet_count} : 0;
  if (star_count_ > 0) gl::upload<Star>(points_, planets_at(heavens.utc_s));
  world_from_celestial_ = heavens.world_from_celestial;
  world_from_equator_ = heavens.world_from_equator;
  const glm::dvec3 east = glm::normalize(glm::cross(heavens.world_from_equator[2], up) + 1e-12);
  world_from_horizon_ = {glm::cross(up, east), east, up};
  grids_ = {show.altazimuth_grid.at(state.time_s), show.equatorial_grid.at(state.time_s)};
  if (grids_ != glm::vec2(0) && grid_program_.name() == 0)
    grid_program_ = gl::make_program({"fullscreen.vert", "sky_grid.frag"}, defines_);
}

void StarPass::draw(glm::ivec2 tile_size) const {
  glBindVertexArray(layout_.name());
  glDisable(GL_CULL_FACE);
  glBlendFunc(GL_ONE, GL_ONE_MINUS_SRC_ALPHA);
  if (grids_ != glm::vec2(0)) {
    glUseProgram(grid_program_.name());
    glUniform4fv(0, 1, glm::value_ptr(glm::vec4(tile_size, grids_)));
    set_frame(1, world_from_horizon_);
    set_frame(2, world_from_equator_);
    glDrawArrays(GL_TRIANGLES, 0, 3);
  }
  if (star_count_ == 0) return;
  glUseProgram(star_program_.name());
  set_frame(0, world_from_celestial_);
  glUniform2fv(1, 1, glm::value_ptr(glm::vec2(faintest_, strength_)));
  glUniform1f(5, 1);
  glDrawArrays(GL_POINTS, 0, star_count_);
}

}  // namespace cupola::runtime
