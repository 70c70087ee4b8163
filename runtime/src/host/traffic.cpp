#include "host/traffic.hpp"

#include <fmt/format.h>

#include "host/frames.hpp"

namespace cupola::runtime {
namespace {

/// A timestamp that is further than this from the arrival says nothing of the network's delay.
constexpr double most_delay_s = 0.25;
constexpr double clock_drift = 1e-3;

/// The body's frame, forward, right and down, in Earth-fixed axes after `t` seconds.
Pose reckoned(const net::dis::EntityState& state, double t) {
  const glm::dquat start = turn_by({0, 0, state.euler_rad.x}) * turn_by({0, state.euler_rad.y, 0}) *
                           turn_by({state.euler_rad.z, 0, 0});
  const glm::dvec3 v = state.velocity_m_s;
  const glm::dvec3 a = state.acceleration_m_s2;
  glm::dvec3 moved = v * t + a * (t * t / 2);
  if (const double w = glm::length(state.turning_rad_s); state.algorithm >= 6 && w * t > 1e-4) {
    // The integral of the body's velocity as the body turns, by Rodrigues's formula. The
    // acceleration is the rate at which that velocity changes, so it has no centripetal part.
    const glm::dvec3 n = state.turning_rad_s / w;
    const double sine = std::sin(w * t);
    const double cosine = std::cos(w * t);
    const auto across = [&](glm::dvec3 u) { return u - n * glm::dot(n, u); };
    moved = n * glm::dot(n, moved) + (across(v) * sine + glm::cross(n, v) * (1 - cosine)) / w +
            (across(a) * (cosine + w * t * sine - 1) + glm::cross(n, a) * (sine - w * t * cosine)) /
                (w * w);
  }
  return {state.position_m + (state.algorithm >= 6 ? start * moved : moved),
          start * turn_by(state.turning_rad_s * t)};
}

std::uint32_t kind_for(const Scene& scene, const net::dis::EntityType& type) {
  std::uint32_t best = unknown_kind;
  for (std::uint32_t i = 0; i < scene.kinds.size(); ++i) {
    const std::vector<std::uint16_t>& start = scene.kinds[i].dis_type;
    if (start.size() > scene.kinds[best].dis_type.size() &&
        std::equal(start.begin(), start.end(), type.begin()))
      best = i;
  }
  return best;
}

std::vector<PartState> parts_of(const net::dis::EntityState& state, const Kind& kind) {
  std::map<std::uint32_t, Placement> moved;
  for (const auto& [part, metric, value] : state.articulations) {
    const auto node = kind.parts.find(part);
    if (node == kind.parts.end() || metric < 5 || metric > 15 || metric % 2 == 0) continue;
    if (metric <= 9) moved[node->second].position[(metric - 5) / 2] = value;
    if (metric >= 11) moved[node->second].attitude_deg[(metric - 11) / 2] = glm::degrees(value);
  }
  std::vector<PartState> parts;
  parts.reserve(moved.size());
  for (const auto& [node, placement] : moved) parts.push_back({node, relative_pose(placement)});
  return parts;
}

}  // namespace

void Traffic::receive(std::span<const std::byte> datagram, double arrived_s,
                      const HostSettings& settings, Watch& watch) {
  net::dis::Message message = net::dis::decode(datagram);
  for (const std::string& fault : message.faults) watch.warn("a PDU is ignored, since " + fault);
  for (const int type : message.skipped)
    watch.warn(fmt::format("a PDU of type {} is skipped", type));
  for (net::dis::EntityState& state : message.entities) {
    if (settings.dis_exercise.value_or(state.exercise) != state.exercise) continue;
    watch.hear(arrived_s);
    const std::uint64_t id = Actor::id_for(Actor::dis, state.id);
    const auto known = entities_.find(id);
    double time_s = arrived_s;
    if (known != entities_.end()) {
      // The quickest report so far shows how the two clocks lie. A slower one was delayed.
      const double since_s =
          std::remainder(state.past_hour_s - known->second.state.past_hour_s, 3600.0);
      if (since_s < 0 && since_s > -most_delay_s && !state.deactivated)
        continue;  // It was overtaken.
      const double due_s = known->second.time_s + since_s * (1 + clock_drift);
      if (since_s > 0 && due_s > arrived_s - most_delay_s) time_s = std::min(due_s, arrived_s);
    } else if (entities_.size() == max_host_entities) {
      watch.warn(fmt::format("an entity is left out, since the limit is {}", max_host_entities));
      continue;
    }
    entities_[id] = {std::move(state), time_s, arrived_s};
  }
}

void Traffic::place(const Scene& scene, double now_s, Watch& watch, SceneState& world) {
  std::erase_if(entities_, [&](const auto& entry) {
    return entry.second.state.deactivated ||
           now_s > entry.second.arrived_s + scene.host.dis_timeout_s;
  });
  const Earth& earth = scene.earth.value();
  const glm::dvec3 centre = (earth.above({0, 0, 1}, 0) + earth.above({0, 0, -1}, 0)) / 2.0;
  const glm::dquat world_from_ecef = glm::quat_cast(earth.world_from_ecef());
  const glm::dquat body_from_own =
      glm::quat_cast(glm::dmat3(to_body({1, 0, 0}), to_body({0, 1, 0}), to_body({0, 0, 1})));
  for (auto& [id, entity] : entities_) {
    const net::dis::EntityState& state = entity.state;
    const Pose body = reckoned(state, state.frozen ? 0 : std::max(now_s - entity.time_s, 0.0));
    const std::uint32_t kind = kind_for(scene, state.type);
    if (kind == unknown_kind)
      watch.note(
          fmt::format("the scene has no [[kind]] for entity type {}, so a marker stands for it",
                      fmt::join(state.type, ".")));
    world.actors.push_back({.id = id,
                            .kind = kind,
                            .transform = {{centre + earth.world_from_ecef() * body.position,
                                           world_from_ecef * body.rotation * body_from_own}},
                            .animation_s = world.time_s,
                            .parts = parts_of(state, scene.kinds[kind])});
  }
}

}  // namespace cupola::runtime
