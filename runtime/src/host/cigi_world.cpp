#include "host/cigi_world.hpp"

#include <utility>

#include <fmt/core.h>

#include "host/traffic.hpp"

namespace cupola::runtime {
namespace {

using Body = CigiWorld::Body;
using Control = cigi::EntityControl;

constexpr int deepest_attachment = 32;
constexpr std::size_t most_of_an_entity = 64;  // Parts, and components.
constexpr double farthest_m = 1e8;

template <typename... Visitors>
struct Overloaded : Visitors... {
  using Visitors::operator()...;
};

void set(Placement& placement, const cigi::Freedoms& freedoms) {
  for (int i = 0; i < 6; ++i) {
    double& value = (i < 3 ? placement.position : placement.attitude_deg)[i % 3];
    value = freedoms[static_cast<std::size_t>(i)].value_or(value);
  }
}

/// Null if the map is full.
template <typename Map>
Map::mapped_type* slot(Map& map, typename Map::key_type key, std::size_t most, const char* what,
                       Watch& watch) {
  if (map.size() < most || map.contains(key)) return &map[key];
  watch.warn(fmt::format("a packet is ignored, since the limit is {} {}", most, what));
  return nullptr;
}

/// With an Earth, `at` is geodetic.
Placement moved(const Placement& at, const cigi::RateControl& rates, double step_s,
                const Earth* earth) {
  const glm::dvec3 turn_deg = rates.per_second.attitude_deg * step_s;
  const glm::dquat attitude = display::rotation_from_degrees(at.attitude_deg);
  glm::dvec3 step_m = from_body(rates.per_second.position * step_s);
  Placement next{at.position, at.attitude_deg + turn_deg};
  if (rates.local) {
    // Along the chord of a turn, so that a circle closes.
    const glm::dvec3 turn_rad = glm::radians(from_body({turn_deg.z, turn_deg.y, turn_deg.x}));
    step_m = attitude * turn_by(turn_rad / 2.0) * step_m;
    next.attitude_deg = display::degrees_of(attitude * turn_by(turn_rad));
  }
  if (earth == nullptr) {
    next.position = glm::clamp(at.position + to_body(step_m), -farthest_m, farthest_m);
    return next;
  }
  const Pose level = earth->pose_of(as_geodetic(at.position));
  next.position = as_vector(earth->geodetic_of(level.position + level.rotation * step_m));
  next.position.z = std::clamp(at.position.z + step_m.y, -12'000.0, farthest_m);
  return next;
}

void set_rates(Body& entity, const cigi::RateControl& rates, double time_s) {
  const bool stops = rates.per_second == Placement{};
  if (stops && entity.rates && !entity.fresh_s) {
    // It stays where its rates have taken it.
    entity.track = {};
    entity.track.add(time_s, entity.at);
  }
  entity.rates = stops ? std::nullopt : std::optional(rates);
}

/// True when one that does not loop comes to its end.
bool animate(Body& entity, const Model& model, double step_s) {
  double length_s = 0;
  for (const Animation& animation : model.animations)
    length_s = std::max(length_s, animation.duration_s);
  if (length_s == 0 || model.animation_speed == 0) return false;
  // At its very end it would be shown at its start.
  length_s *= (1 - 1e-6) / std::abs(model.animation_speed);
  const bool backward = entity.control.backward;
  if (std::exchange(entity.restarts, false)) {
    entity.animation_s = backward ? length_s : 0;
    return false;
  }
  if (!entity.playing) return false;
  entity.animation_s += backward ? -step_s : step_s;
  if (entity.control.loops || (entity.animation_s >= 0 && entity.animation_s <= length_s))
    return false;
  entity.animation_s = std::clamp(entity.animation_s, 0.0, length_s);
  entity.playing = false;
  return true;
}

Actor actor_of(const Body& entity, std::uint32_t index, const Kind& kind) {
  Actor actor{Actor::id_for(Actor::cigi, entity.control.id),
              index,
              {*entity.pose},
              entity.opacity,
              entity.animation_s};
  for (const auto& [id, part] : entity.parts) {
    if (const auto node = kind.parts.find(id); node != kind.parts.end())
      actor.parts.push_back({node->second, relative_pose(part.at), part.shown});
  }
  const auto is_off = [&](const Component& component) {
    const auto found = entity.components.find(component.id);
    return found != entity.components.end() && !found->second;
  };
  for (const Component& component : kind.part_components) {
    if (is_off(component)) actor.parts.push_back({component.index, {}, false});
  }
  for (const Component& component : kind.light_components) {
    if (is_off(component)) actor.lights_off |= std::uint64_t{1} << component.index;
  }
  return actor;
}

/// Left, right, top and bottom. Hosts differ on whether the first and the last are negative.
glm::dvec4 tangents_of(glm::dvec4 half_angles_deg) {
  const glm::dvec4 t = glm::tan(glm::radians(half_angles_deg));
  return {t.x < t.y ? t.x : -t.x, t.y, t.w < t.z ? t.w : -t.w, t.z};
}

}  // namespace

std::uint32_t cigi_kind(const Scene& scene, std::uint16_t type) {
  const auto found = std::ranges::find(scene.kinds, std::optional(type), &Kind::cigi_type);
  return found == scene.kinds.end() ? unknown_kind
                                    : static_cast<std::uint32_t>(found - scene.kinds.begin());
}

glm::dvec3 terrain_normal(const Earth& earth, const Queries& queries, const Geodetic& place,
                          glm::dquat heading) {
  constexpr double reach_m = 2;
  const Pose level = earth.pose_of({place.latitude_deg, place.longitude_deg}, heading);
  const auto rise_m = [&](glm::dvec3 along) {
    const Geodetic to = earth.geodetic_of(level.position + level.rotation * along);
    const Geodetic from = earth.geodetic_of(level.position - level.rotation * along);
    return queries.height_of_terrain(to.latitude_deg, to.longitude_deg) -
           queries.height_of_terrain(from.latitude_deg, from.longitude_deg);
  };
  return heading * glm::normalize(
                       glm::dvec3(-rise_m({reach_m, 0, 0}), 2 * reach_m, -rise_m({0, 0, reach_m})));
}

const Body* CigiWorld::find(std::uint16_t id) const {
  const auto found = entities_.find(id);
  return found != entities_.end() ? &found->second : nullptr;
}

Body* CigiWorld::entity_for(std::uint16_t id, Watch& watch) {
  if (entities_.contains(id)) return &entities_[id];
  watch.warn("a packet is ignored, since no Entity Control has made its entity");
  return nullptr;
}

void CigiWorld::control(const Control& control, double time_s, Watch& watch) {
  if (control.state == Control::destroyed) {
    entities_.erase(control.id);
    destroyed_[control.id] = ++serial_;
    return;
  }
  Body* entity = slot(entities_, control.id, max_host_entities, "entities", watch);
  if (entity == nullptr) return;
  entity->serial = ++serial_;
  if (entity->control.parent != control.parent) entity->track = {};
  entity->control = control;
  entity->track.add(time_s, control.placement);
  entity->at = control.placement;
  entity->fresh_s = time_s;
  entity->restarts = entity->restarts || control.animation == Control::play;
  entity->playing = control.animation >= Control::play;
}

void CigiWorld::apply(const cigi::Packet& packet, double time_s, const HostSettings& settings,
                      Watch& watch) {
  const auto part_for = [&](std::uint16_t id, std::uint8_t part) {
    Body* entity = entity_for(id, watch);
    return entity != nullptr
               ? slot(entity->parts, part, most_of_an_entity, "parts of an entity", watch)
               : nullptr;
  };
  const auto is_ours = [&](std::uint16_t view, std::uint8_t group) {
    if (group != 0 ? group == settings.view_group : view == settings.view) return true;
    watch.note(fmt::format("{} {} is ignored. The rig is view {}, in group {}",
                           group != 0 ? "view group" : "view", group != 0 ? group : view,
                           settings.view, settings.view_group));
    return false;
  };
  std::visit(
      Overloaded{[&](const Control& given) { control(given, time_s, watch); },
                 [&](const cigi::PartControl& given) {
                   if (Part* part = part_for(given.entity, given.part)) {
                     set(part->at, given.freedoms);
                     part->shown = given.shown;
                   }
                 },
                 [&](const cigi::RateControl& given) {
                   if (given.part) {
                     if (Part* part = part_for(given.entity, *given.part))
                       (part->rates = given)->local = false;
                   } else if (Body* entity = entity_for(given.entity, watch)) {
                     set_rates(*entity, given, time_s);
                   }
                 },
                 [&](const cigi::ComponentControl& given) {
                   if (!given.entity) {
                     components_[given.id] = given.state != 0;
                   } else if (Body* entity = entity_for(*given.entity, watch)) {
                     if (bool* on = slot(entity->components, given.id, most_of_an_entity,
                                         "components of an entity", watch))
                       *on = given.state != 0;
                   }
                 },
                 [&](const cigi::ViewControl& given) {
                   if (!is_ours(given.view, given.group)) return;
                   carrier_ = given.entity;
                   set(given.group != 0 ? group_offset_ : view_offset_, given.freedoms);
                 },
                 [&](const cigi::ViewDefinition& given) {
                   if (!is_ours(given.view, 0) ||
                       given.half_angles_deg == decltype(given.half_angles_deg){})
                     return;
                   glm::dvec4 angles = half_angles_deg_.value_or(glm::dvec4(-30, 30, 20, -20));
                   for (int i = 0; i < 4; ++i)
                     angles[i] =
                         given.half_angles_deg[static_cast<std::size_t>(i)].value_or(angles[i]);
                   half_angles_deg_ = angles;
                 },
                 [](const cigi::Request&) {}, [&](const auto& given) { weather_.take(given); }},
      packet);
}

void CigiWorld::take_orphans_away() {
  for (int depth = 0; depth < deepest_attachment && !destroyed_.empty(); ++depth) {
    const auto parents = std::exchange(destroyed_, {});
    std::erase_if(entities_, [&](const auto& entry) {
      const auto parent = entry.second.control.parent;
      // One that was attached after the parent's end belongs to a new entity with the same id.
      if (!parent || !parents.contains(*parent) || entry.second.serial > parents.at(*parent))
        return false;
      destroyed_[entry.first] = parents.at(*parent);
      return true;
    });
  }
}

void CigiWorld::resolve(Body& entity, const Scene& scene, const Queries& queries, int depth) {
  if (!resolved_.insert(&entity).second) return;
  const Control& control = entity.control;
  const Earth& earth = scene.earth.value();
  entity.visible = control.state == Control::active;
  entity.opacity = control.opacity;
  if (control.parent) {
    const auto found = entities_.find(*control.parent);
    if (found == entities_.end() || depth == deepest_attachment) return;
    const Body& parent = found->second;
    resolve(found->second, scene, queries, depth + 1);
    if (parent.pose) entity.pose = within(*parent.pose, relative_pose(entity.at));
    entity.visible = entity.visible && parent.visible;
    if (control.inherits_opacity) entity.opacity *= parent.opacity;
    return;
  }
  Geodetic place = as_geodetic(entity.at.position);
  glm::dquat attitude = display::rotation_from_degrees(entity.at.attitude_deg);
  if (control.clamp != Control::free)
    place.height_m += queries.height_of_terrain(place.latitude_deg, place.longitude_deg);
  if (control.clamp == Control::conformal) {
    // It keeps its heading, and its own pitch and roll are added to the ground's.
    const glm::dquat heading = display::rotation_from_degrees({entity.at.attitude_deg.x, 0, 0});
    const glm::dvec3 up = terrain_normal(earth, queries, place, heading);
    const glm::dvec3 back = glm::normalize(glm::cross(heading * glm::dvec3(1, 0, 0), up));
    attitude = glm::quat_cast(glm::dmat3(glm::cross(up, back), up, back)) * glm::inverse(heading) *
               attitude;
  }
  entity.pose = earth.pose_of(place, attitude);
}

std::vector<std::uint16_t> CigiWorld::place(const Scene& scene, const Queries& queries,
                                            const Frame& frame, Watch& watch, SceneState& state) {
  take_orphans_away();
  for (auto& [id, entity] : entities_) {
    const std::optional<double> fresh_s = std::exchange(entity.fresh_s, {});
    const double step_s = !fresh_s             ? frame.step_s
                          : frame.extrapolates ? std::clamp(frame.now_s - *fresh_s, -0.1, 0.5)
                                               : 0;
    if (!entity.rates)
      entity.at = frame.extrapolates ? entity.track.at(frame.now_s) : entity.track.newest();
    if (entity.rates && step_s != 0)
      entity.at = moved(entity.at, *entity.rates, step_s,
                        entity.control.parent ? nullptr : &scene.earth.value());
    for (auto& [number, part] : entity.parts) {
      if (part.rates) part.at = moved(part.at, *part.rates, frame.step_s, nullptr);
    }
    entity.pose.reset();
  }
  resolved_.clear();
  std::vector<std::uint16_t> ended;
  for (auto& [id, entity] : entities_) {
    resolve(entity, scene, queries, 0);
    if (!entity.pose)
      watch.note("an entity is not shown, since its parent is missing or is its own descendant");
    if (!entity.pose || !entity.visible) continue;
    const std::uint32_t kind = cigi_kind(scene, entity.control.type);
    // Type 0 has no shape, and a marker on the ship would fill the view.
    if (kind == unknown_kind && (entity.control.type == 0 || id == carrier_)) continue;
    if (kind == unknown_kind)
      watch.note(
          fmt::format("the scene has no [[kind]] for entity type {}, so a marker stands for it",
                      entity.control.type));
    if (animate(entity, scene.models[scene.kinds[kind].model], frame.step_s)) ended.push_back(id);
    state.actors.push_back(actor_of(entity, kind, scene.kinds[kind]));
  }
  for (const Component& component : scene.host.components) {
    if (const auto found = components_.find(component.id); found != components_.end())
      state.entities[component.index].visible = found->second;
  }
  if (half_angles_deg_) state.vantage.tangents = tangents_of(*half_angles_deg_);
  weather_.apply_to(state);
  return ended;
}

}  // namespace cupola::runtime
