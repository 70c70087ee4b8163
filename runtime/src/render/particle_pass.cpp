#include "render/particle_pass.hpp"

#include <algorithm>
#include <numbers>

#include <glm/gtc/type_ptr.hpp>

namespace cupola::runtime {
namespace {

constexpr double box_m = 24;
/// A drop is drawn as the streak that it would leave in a photograph.
constexpr double shutter_s = 1 / 40.0;

gl::Program puff_program(const std::string& defines) {
  return gl::make_program({"puff.vert", "puff.geom", "puff.frag"}, defines);
}

void use(const gl::Program& program, const gl::VertexArray& layout) {
  glUseProgram(program.name());
  glBindVertexArray(layout.name());
  glDisable(GL_CULL_FACE);
  glBlendFunc(GL_ONE, GL_ONE_MINUS_SRC_ALPHA);
}

}  // namespace

ParticlePass::ParticlePass(const Scene& scene, const Detail& detail, const std::string& defines)
    : scene_(scene), most_drops_(12'000 << static_cast<int>(detail.quality)) {
  if (detail.any_weather || scene.conditions.rain > 0 || scene.conditions.snow > 0)
    fall_program_ = puff_program(defines + "#define FALLING\n");
  if (scene.emitters.empty()) return;
  puff_program_ = puff_program(defines);
  std::size_t most = 0;
  for (const Emitter& emitter : scene.emitters)
    most += static_cast<std::size_t>(emitter.rate_hz * emitter.life_s) + 2;
  buffer_ = gl::make_buffer(most * sizeof(Puff));
  glVertexArrayVertexBuffer(layout_.name(), 0, buffer_.name(), 0, sizeof(Puff));
  for (GLuint i = 0; i < 3; ++i) gl::float_attribute(layout_, i, 0, 4, i * sizeof(glm::vec4));
}

void ParticlePass::begin_frame(const SceneState& state, std::span<const PlacedEntity> entities,
                               glm::dvec3 head) {
  puffs_ = puffs_in(scene_, state, entities, head);
  if (!puffs_.empty()) gl::upload<Puff>(buffer_, puffs_);

  falls_.clear();
  if (fall_program_.name() == 0) return;
  const Conditions& now = state.conditions;
  glm::dquat level(1, 0, 0, 0);
  double under_cloud = 1;
  if (scene_.earth) {
    const Geodetic place = scene_.earth->geodetic_of(head);
    // The fall is the same over a wide district, or its small turn would add up over the hours.
    level = scene_.earth->pose_of({std::round(place.latitude_deg), std::round(place.longitude_deg)})
                .rotation;
    const CloudLayer thickest = std::ranges::max(now.clouds, {}, &CloudLayer::cover);
    if (thickest.cover > 0)
      under_cloud = glm::smoothstep(thickest.top_m, thickest.base_m, place.height_m);
  }
  for (const auto& [amount, speed_m_s, radius_m, sway_m] :
       {std::array{now.rain, 8.0, 0.004, 0.0}, {now.snow, 1.1, 0.014, 0.15}}) {
    const glm::dvec3 velocity = level * glm::dvec3(now.wind_m_s.x, -speed_m_s, now.wind_m_s.y);
    falls_.push_back(
        {static_cast<GLsizei>(std::clamp(amount, 0.0, 1.0) * under_cloud * most_drops_),
         {glm::fract((velocity * state.show_time_s() - head) / box_m), box_m},
         {velocity * (shutter_s / (sway_m > 0 ? 12 : 2)), radius_m},
         {sway_m, std::fmod(2 * state.show_time_s(), 2 * std::numbers::pi)}});
  }
}

void ParticlePass::draw_beyond(double range_m) {
  const std::size_t first = drawn_;
  while (next_range_m() > range_m) ++drawn_;
  if (drawn_ == first) return;
  use(puff_program_, layout_);
  glDrawArrays(GL_POINTS, static_cast<GLint>(first), static_cast<GLsizei>(drawn_ - first));
}

void ParticlePass::draw_weather() const {
  for (const Fall& fall : falls_) {
    if (fall.count == 0) continue;
    use(fall_program_, no_attributes_);
    glUniform4fv(0, 1, glm::value_ptr(fall.box));
    glUniform4fv(1, 1, glm::value_ptr(fall.drop));
    glUniform2fv(2, 1, glm::value_ptr(fall.flutter));
    glDrawArrays(GL_POINTS, 0, fall.count);
  }
}

}  // namespace cupola::runtime
