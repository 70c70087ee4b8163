#include "render/light_point_pass.hpp"

#include <glm/gtc/type_ptr.hpp>

namespace cupola::runtime {

LightPointPass::LightPointPass(const Scene& scene, const std::string& defines)
    : program_(
          gl::make_program({"light_point.vert", "light_point.geom", "light_point.frag"}, defines)) {
  std::vector<LightPoint> all;
  for (const LightGroup& group : scene.lights) {
    groups_.push_back({&group, static_cast<GLint>(all.size()), {}});
    for (const LightPoint& point : group.points) groups_.back().bounds.add(point.position);
    all.insert(all.end(), group.points.begin(), group.points.end());
  }
  points_ = gl::make_buffer<LightPoint>(all);
  glVertexArrayVertexBuffer(layout_.name(), 0, points_.name(), 0, sizeof(LightPoint));
  gl::float_attribute(layout_, 0, 0, 4, offsetof(LightPoint, position));
  gl::float_attribute(layout_, 1, 0, 4, offsetof(LightPoint, colour));
}

void LightPointPass::begin_frame(double time_s, double night,
                                 std::span<const PlacedEntity> entities) {
  for (Group& group : groups_) {
    const LightGroup& given = *group.given;
    const bool flashes = given.period_s > 0;
    group.rhythm = {flashes ? glm::fract(time_s / given.period_s) : 0,
                    flashes ? given.flash_s / given.period_s : 2, given.only_by_night ? night : 1};
    group.world_from_group = world_from(given.mount, entities);
  }
}

void LightPointPass::draw(glm::dvec3 eye, const IsInView& is_in_view) const {
  glUseProgram(program_.name());
  glBindVertexArray(layout_.name());
  glDisable(GL_CULL_FACE);
  glBlendFunc(GL_ONE, GL_ONE_MINUS_SRC_ALPHA);
  for (const Group& group : groups_) {
    const LightGroup& given = *group.given;
    if (!group.world_from_group || group.rhythm.z == 0 || given.points.empty()) continue;
    // A light whose middle is outside the tile may still reach into it.
    const Box bounds = transformed(group.bounds, *group.world_from_group);
    const double glare_m = 1 + 0.2 * (glm::distance(bounds.centre(), eye) +
                                      glm::distance(bounds.centre(), bounds.low));
    if (!is_in_view({bounds.low - glare_m, bounds.high + glare_m})) continue;
    glm::dmat4x3 placed(*group.world_from_group);
    placed[3] -= eye;
    const glm::vec4 beam = glm::radians(glm::dvec4(given.aim_deg, given.beam_deg / 2.0));
    glUniformMatrix4x3fv(0, 1, GL_FALSE, glm::value_ptr(glm::mat4x3(placed)));
    glUniformMatrix3fv(1, 1, GL_FALSE, glm::value_ptr(glm::mat3(glm::inverse(glm::dmat3(placed)))));
    glUniform4fv(2, 1, glm::value_ptr(beam));
    glUniform3fv(3, 1, glm::value_ptr(group.rhythm));
    glUniform1f(4, static_cast<float>(glm::radians(given.red_below_deg.value_or(-180))));
    glUniform1f(5, given.on_ground ? 0.6F : 1);
    glDrawArrays(GL_POINTS, group.first, static_cast<GLsizei>(given.points.size()));
  }
}

}  // namespace cupola::runtime
