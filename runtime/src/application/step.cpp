#include "application/step.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include <fmt/core.h>

#include "cupola/display/detail/toml_reader.hpp"
#include "cupola/runtime/scene.hpp"

namespace cupola::runtime {
namespace {

template <typename Named>
std::size_t find_name(const std::vector<Named>& all, std::string_view name) {
  if (name.empty()) return all.size();
  return static_cast<std::size_t>(std::ranges::find(all, name, &Named::name) - all.begin());
}

template <typename Named>
std::size_t require_name(const std::vector<Named>& all, std::string_view name,
                         std::string_view table) {
  if (const std::size_t index = find_name(all, name); index < all.size()) return index;
  display::detail::Names names;
  for (const Named& other : all) {
    if (!other.name.empty()) names.push_back(other.name);
  }
  throw display::InputError(
      {}, fmt::format("the application asks for the [[{}]] \"{:.64}\", which the scene lacks. {}",
                      table, name, display::detail::suggestion(name, names)));
}

bool is_finite(const Pose& pose) {
  return std::isfinite(glm::length(pose.position) + glm::length(pose.rotation));
}

void vet(const Transform& transform, const auto& name) {
  if (!is_finite(transform.pose) || !std::isfinite(glm::length(transform.scale)) ||
      std::min({transform.scale.x, transform.scale.y, transform.scale.z}) <= 0)
    throw std::runtime_error(
        fmt::format("the application has given entity {} a pose that is not finite, or a scale "
                    "that is not positive.",
                    name));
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
  for (const Actor& actor : state.actors) vet(actor.transform, actor.id);
  for (std::size_t i = 0; i < state.entities.size(); ++i)
    vet(state.entities[i].transform, scene.entities[i].name);
}

void carry_creations(const Scene& scene_before, const SceneState& before, const Scene& scene,
                     SceneState& state) {
  state.shared = before.shared;
  for (Actor actor : before.actors) {
    if (actor.kind >= scene_before.kinds.size()) continue;
    actor.kind =
        static_cast<std::uint32_t>(find_name(scene.kinds, scene_before.kinds[actor.kind].name));
    if (actor.kind == scene.kinds.size()) actor.kind = unknown_kind;
    state.actors.push_back(std::move(actor));
  }
  for (std::size_t i = 0; i < before.entities.size(); ++i) {
    const Entity& old = scene_before.entities[i];
    if (old.path || before.entities[i] == old.initial) continue;
    if (const std::size_t at = find_name(scene.entities, old.name); at < scene.entities.size()) {
      state.entities[at].transform = before.entities[i].transform;
      state.entities[at].visible = before.entities[i].visible;
    }
  }
}

}  // namespace cupola::runtime
