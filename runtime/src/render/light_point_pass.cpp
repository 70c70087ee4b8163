#include "render/light_point_pass.hpp"

#include <glm/gtc/type_ptr.hpp>

namespace cupola::runtime {

LightPointPass::LightPointPass(const Scene& scene, const std::string& defines)
    : program_(
          gl::make_program({"light_point.vert", "light_point.geom", "light_point.frag"}, defines)) {
  std::vector<LightPoint> all;
  const auto add = [&](const std::vector<LightGroup>& lights, std::vector<Group>& groups) {
    for (const LightGroup& group : lights) {
      groups.push_back({&group, static_cast<GLint>(all.size()), {}});
      for (const LightPoint& point : group.points) groups.back().bounds.add(point.position);
      all.insert(all.end(), group.points.begin(), group.points.end());
    }
  };
  add(scene.lights, groups_);
  for (const Kind& kind : scene.kinds) add(kind.lights, groups_of_kind_.emplace_back());
  points_ = gl::make_buffer<LightPoint>(all);
  glVertexArrayVertexBuffer(layout_.name(), 0, points_.name(), 0, sizeof(LightPoint));
  gl::float_attribute(layout_, 0, 0, 4, offsetof(LightPoint, position));
  gl::float_attribute(layout_, 1, 0, 4, offsetof(LightPoint, colour));
}

void LightPointPass::begin_frame(const SceneState& state, double night,
                                 std::span<const PlacedEntity> entities) {
  shining_.clear();
  const auto shine = [&](const Group& group, const glm::dmat4& place, double time_s,
                         double strength) {
    const LightGroup& given = *group.given;
    const bool flashes = given.period_s > 0;
    strength *= given.only_by_night ? night : 1;
    if (strength <= 0 || given.points.empty()) return;
    shining_.push_back({&group,
                        place,
                        {flashes ? glm::fract(time_s / given.period_s) : 0,
                         flashes ? given.flash_s / given.period_s : 2, strength}});
  };
  for (const Group& group : groups_) {
    if (const auto place = world_from(group.given->mount, entities))
      shine(group, *place, state.show_time_s(), 1);
  }
  for (const Actor& actor : state.actors) {
    if (actor.kind >= groups_of_kind_.size()) continue;
    const std::vector<Group>& groups = groups_of_kind_[actor.kind];
    // No two aircraft flash in step.
    const double time_s = state.show_time_s() + 0.618 * static_cast<double>(actor.id % 1009);
    for (std::size_t i = 0; i < groups.size(); ++i) {
      if (i >= max_lights_of_kind || (actor.lights_off >> i & 1) == 0)
        shine(groups[i], matrix_of(actor.transform) * matrix_of({groups[i].given->mount.pose}),
              time_s, actor.opacity);
    }
  }
}

void LightPointPass::draw(glm::dvec3 eye, const IsInView& is_in_view) const {
  glUseProgram(program_.name());
  glBindVertexArray(layout_.name());
  glDisable(GL_CULL_FACE);
  glBlendFunc(GL_ONE, GL_ONE_MINUS_SRC_ALPHA);
  for (const Shining& shining : shining_) {
    const Group& group = *shining.group;
    const LightGroup& given = *group.given;
    // A light whose middle is outside the tile may still reach into it.
    const Box bounds = transformed(group.bounds, shining.world_from_group);
    const double glare_m = 1 + 0.2 * (glm::distance(bounds.centre(), eye) +
                                      glm::distance(bounds.centre(), bounds.low));
    if (!is_in_view({bounds.low - glare_m, bounds.high + glare_m})) continue;
    glm::dmat4x3 placed(shining.world_from_group);
    placed[3] -= eye;
    const glm::vec4 beam = glm::radians(glm::dvec4(given.aim_deg, given.beam_deg / 2.0));
    glUniformMatrix4x3fv(0, 1, GL_FALSE, glm::value_ptr(glm::mat4x3(placed)));
    glUniformMatrix3fv(1, 1, GL_FALSE, glm::value_ptr(glm::mat3(glm::inverse(glm::dmat3(placed)))));
    glUniform4fv(2, 1, glm::value_ptr(beam));
    glUniform3fv(3, 1, glm::value_ptr(shining.rhythm));
    glUniform1f(4, static_cast<float>(glm::radians(given.red_below_deg.value_or(-180))));
    glUniform1f(5, given.on_ground ? 0.6F : 1);
    glDrawArrays(GL_POINTS, group.first, static_cast<GLsizei>(given.points.size()));
  }
}

}  // namespace cupola::runtime
