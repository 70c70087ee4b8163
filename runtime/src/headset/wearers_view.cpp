#include "headset/wearers_view.hpp"

#include "render/blocks.hpp"

namespace cupola::runtime {
namespace {

constexpr double hand_size_m = 0.04;
constexpr double target_size_rad = 0.025;

/// The viewer whose room is at `pose` in the other's.
Viewer moved(Viewer viewer, const Pose& pose) {
  viewer.room = {in_world(viewer, pose.position), viewer.room.rotation * pose.rotation};
  return viewer;
}

}  // namespace

void WearersView::load(const Content& content, double pixel_angle) {
  if (content.edition.id == content_.edition.id && renderer_) return;
  renderer_.reset();
  queries_.reset();
  content_ = content;
  const Scene& scene = *content_.scene.value;
  renderer_.emplace(scene, options_.culling,
                    Detail{.quality = content.quality,
                           .pixel_angle = pixel_angle,
                           .waits_for_content = false,
                           .any_weather = content.has_any_weather(),
                           .shows_heads = true,
                           .dims = true,
                           .staging = staging_of(*content.rig.value, scene),
                           .application = options_.application});
  queries_.emplace(scene);
}

display::Footing WearersView::begin_frame(const Glimpse& glimpse, const display::HeadsetSpec& spec,
                                          const display::Wearer& wearer) {
  const Viewer& shared = glimpse.state.viewer;
  const auto own_travel = [&] { return within(inverse(glimpse.folded), locomotion_.travelled()); };
  state_ = glimpse.state;
  state_.viewer = moved(shared, own_travel());
  const auto pick = [&](glm::dvec3 from, glm::dvec3 direction) -> std::optional<glm::dvec3> {
    queries_->set_state(state_);
    const std::optional<Hit> hit = queries_->pick(from, direction);
    return hit ? std::optional(from + direction * (hit->range_m / shared.room_scale))
               : std::nullopt;
  };
  const auto& earth = content_.scene.value->earth;
  const Pose& room = state_.viewer.room;
  const glm::dvec3 up =
      glm::inverse(room.rotation) * (earth ? earth->up_at(room.position) : glm::dvec3(0, 1, 0));
  locomotion_.step(
      wearer, spec,
      spec.speed_m_s.value_or(content_.scene.value->camera.speed_m_s) / shared.room_scale, up,
      pick);

  state_.viewer = moved(shared, own_travel());
  const Pose head = state_.viewer.head.pose = locomotion_.placed(wearer.head);
  head_ = {head, glm::dvec3(spec.world_scale)};
  std::erase_if(state_.actors, [&](const Actor& actor) {
    return actor.id == Actor::id_for(Actor::headset, node_);
  });
  for (const std::optional<Pose>& hand : {wearer.left_hand, wearer.right_hand}) {
    if (hand) add_pointer(locomotion_.placed(*hand), hand_size_m * spec.world_scale);
  }
  if (const auto& target = locomotion_.target())
    add_pointer({*target}, target_size_rad * glm::distance(*target, head.position));
  renderer_->begin_frame(state_);
  return {locomotion_.space(), spec.world_scale, near_m / (spec.world_scale * shared.room_scale)};
}

void WearersView::add_pointer(const Pose& pose, double size_m) {
  state_.actors.push_back({.kind = pointer_kind,
                           .transform = {moved(state_.viewer, pose).room,
                                         glm::dvec3(size_m * state_.viewer.room_scale)}});
}

}  // namespace cupola::runtime
