#include "sim/particles.hpp"

#include <algorithm>
#include <cmath>

#include "sim/flight.hpp"
#include "sim/random.hpp"

namespace cupola::runtime {
namespace {

glm::dvec3 place_at(const Scene& scene, const SceneState& state, const Mount& mount,
                    double time_s) {
  glm::dvec4 point(mount.pose.position, 1);
  for (std::int32_t at = mount.entity; at != no_parent;) {
    const auto index = static_cast<std::size_t>(at);
    Transform transform = state.entities[index].transform;
    if (const auto path = scene.entities[index].path)
      transform.pose = pose_on(scene, *path, time_s);
    point = matrix_of(transform) * point;
    at = state.entities[index].parent;
  }
  return point;
}

}  // namespace

std::vector<Puff> puffs_in(const Scene& scene, const SceneState& state,
                           std::span<const PlacedEntity> entities, glm::dvec3 head) {
  std::vector<Puff> puffs;
  for (std::size_t index = 0; index < scene.emitters.size(); ++index) {
    const Emitter& emitter = scene.emitters[index];
    if (emitter.mount.entity != no_parent &&
        !entities[static_cast<std::size_t>(emitter.mount.entity)].visible)
      continue;
    glm::dvec3 newer = place_at(scene, state, emitter.mount, state.show_time_s());
    const glm::dquat level = level_at(scene, newer);
    const glm::dvec2 wind =
        state.conditions.wind_m_s * (emitter.kind == Emitter::Kind::fire ? 0.25 : 1);
    const glm::dvec3 drift = level * glm::dvec3(wind.x, emitter.rise_m_s, wind.y);
    const double wander = emitter.kind == Emitter::Kind::trail ? 0.1 : 0.45;

    for (auto serial = static_cast<std::int64_t>(std::floor(state.show_time_s() * emitter.rate_hz));
         ; --serial) {
      const double born_s = static_cast<double>(serial) / emitter.rate_hz;
      const double life = std::max(0.0, (state.show_time_s() - born_s) / emitter.life_s);
      if (life >= 1) break;
      const glm::dvec3 origin = place_at(scene, state, emitter.mount, born_s);
      // What moves faster than any aircraft has jumped to the start of its path.
      const glm::dvec3 gap = glm::distance(newer, origin) * emitter.rate_hz < 3000
                                 ? (newer - origin) / 2.0
                                 : glm::dvec3(0);
      newer = origin;
      Random random(static_cast<std::uint64_t>(serial), {index, 0});
      const glm::dvec3 aside{random.between(-1, 1), random.between(-1, 1), random.between(-1, 1)};
      const double size_m = glm::mix(emitter.size_m.x, emitter.size_m.y, std::pow(life, 0.7));
      const double opacity = emitter.opacity * std::min(1.0, life * 30) * (1 - life) * (1 - life);
      const bool glows = emitter.kind == Emitter::Kind::fire;
      // A flame cools from yellow to red.
      const glm::dvec3 colour =
          glows ? glm::pow(emitter.colour, glm::dvec3(0.7 + 1.6 * life)) : emitter.colour;
      puffs.push_back(
          {origin + gap + drift * (life * emitter.life_s) + aside * (size_m * wander) - head,
           static_cast<float>(size_m / 2), gap, static_cast<float>(random.unit()), colour,
           static_cast<float>(glows ? -opacity : opacity)});
    }
  }
  std::ranges::stable_sort(puffs, std::greater(),
                           [](const Puff& puff) { return glm::dot(puff.position, puff.position); });
  return puffs;
}

}  // namespace cupola::runtime
