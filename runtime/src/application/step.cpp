#include "application/step.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include <fmt/core.h>

#include "cupola/runtime/scene.hpp"

#include "scene/names.hpp"
#include "state/archive.hpp"

namespace cupola::runtime {
namespace {

template <typename Named>
std::size_t require_name(const std::vector<Named>& all, std::string_view name,
                         std::string_view table) {
  if (const std::size_t index = find_name(all, name); index < all.size()) return index;
  throw display::InputError(
      {}, fmt::format("the application asks for the [[{}]] \"{:.64}\", which the scene lacks. {}",
                      table, name, suggest_name(all, name)));
}

[[noreturn]] void refuse(const auto& entity, std::string_view what) {
  throw std::runtime_error(fmt::format("the application has given entity {} {}.", entity, what));
}

void vet(const Transform& transform, const auto& entity) {
  if (!is_finite(transform) ||
      std::min({transform.scale.x, transform.scale.y, transform.scale.z}) <= 0)
    refuse(entity, "a pose that is not finite, or a scale that is not positive");
}

void carry_entity(const Scene& scene_before, const Entity& old, const EntityState& was,
                  const Scene& scene, SceneState& state) {
  const std::size_t index = find_name(scene.entities, old.name);
  if (index == scene.entities.size()) return;
  EntityState& now = state.entities[index];
  const Transform& first = old.initial.transform;
  if (!old.path && was.transform.pose != first.pose) now.transform.pose = was.transform.pose;
  if (was.transform.scale != first.scale) now.transform.scale = was.transform.scale;
  if (was.visible != old.initial.visible) now.visible = was.visible;
  if (was.parent == old.initial.parent) return;
  const std::size_t parent =
      was.parent == no_parent
          ? index
          : find_name(scene.entities,
                      scene_before.entities[static_cast<std::size_t>(was.parent)].name);
  now.parent = parent < index ? static_cast<std::int32_t>(parent) : no_parent;
}

}  // namespace

Actor& Step::create(std::uint32_t number, std::string_view kind) {
  const std::size_t index = require_name(scene_.kinds, kind, "kind");
  std::vector<Actor>& actors = state_.actors;
  auto at = std::ranges::lower_bound(actors, number, {}, &Actor::id);
  if (at == actors.end() || at->id != number) {
    if (actors.size() >= max_created)
      throw std::runtime_error(
          fmt::format("the application creates more than the limit of {} entities.", max_created));
    at = actors.insert(at, {.id = Actor::id_for(Actor::program, number)});
  }
  at->kind = static_cast<std::uint32_t>(index);
  return *at;
}

void Step::remove(std::uint32_t number) {
  const auto found = std::ranges::equal_range(state_.actors, number, {}, &Actor::id);
  state_.actors.erase(found.begin(), found.end());
}

EntityState& Step::entity(std::string_view name) {
  return state_.entities[require_name(scene_.entities, name, "entity")];
}

void Step::place_room(const Pose& pose) {
  if (!is_finite(pose))
    throw std::runtime_error("the application has given the room a pose that is not finite.");
  state_.vantage.place = pose;
  placed_room_ = true;
}

void require_shared_size(std::span<const std::byte> shared, std::size_t size) {
  if (!shared.empty() && shared.size() != size)
    throw std::runtime_error(
        fmt::format("the show's shared state has {} bytes, and this program's has {}.\n  Run the "
                    "same program on every machine.",
                    shared.size(), size));
}

void vet_update(const Scene& scene, const SceneState& state) {
  std::uint64_t least_id = 0;
  for (const Actor& actor : state.actors) {
    vet(actor.transform, actor.id);
    if (actor.id < std::exchange(least_id, actor.id + 1) || actor.id > UINT32_MAX)
      refuse(actor.id, "another number or place in the list");
    if (!std::isfinite(actor.opacity + actor.animation_s) ||
        actor.parts.size() > max_parts_of_actor ||
        !std::ranges::all_of(actor.parts, is_finite<Pose>, &PartState::pose))
      refuse(actor.id, "an opacity, an animation or a part that is not finite, or over 256 parts");
  }
  for (std::size_t i = 0; i < state.entities.size(); ++i) {
    const EntityState& entity = state.entities[i];
    vet(entity.transform, scene.entities[i].name);
    if (entity.parent < no_parent || std::cmp_greater_equal(entity.parent, i))
      refuse(scene.entities[i].name, "a parent that does not come before it");
  }
  if (!is_finite(state.conditions))
    throw std::runtime_error("the application has set conditions that are not finite.");
}

void carry_creations(const Scene& scene_before, const SceneState& before, const Scene& scene,
                     SceneState& state) {
  state.shared = before.shared;
  for (Actor actor : before.actors) {
    if (actor.kind >= scene_before.kinds.size()) continue;
    actor.kind =
        static_cast<std::uint32_t>(find_name(scene.kinds, scene_before.kinds[actor.kind].name));
    if (actor.kind < scene.kinds.size()) state.actors.push_back(std::move(actor));
  }
  for (std::size_t i = 0; i < before.entities.size(); ++i) {
    if (const Entity& old = scene_before.entities[i]; before.entities[i] != old.initial)
      carry_entity(scene_before, old, before.entities[i], scene, state);
  }
}

}  // namespace cupola::runtime
