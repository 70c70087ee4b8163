#include "headset/locomotion.hpp"

#include <algorithm>
#include <utility>

namespace cupola::runtime {
namespace {

constexpr double snap_deg = 30;
/// A stick turns once when it passes the first, and not again until it is back within the second.
constexpr double snap_push = 0.7;
constexpr double snap_release = 0.3;
constexpr double dead_zone = 0.15;
constexpr double longest_step_s = 0.5;
constexpr double seated_eye_height_m = 1.2;
constexpr glm::dvec3 forward(0, 0, -1);

}  // namespace

Pose Locomotion::placed(const Pose& tracked) const {
  return within(space_, {tracked.position * scale_, tracked.rotation});
}

void Locomotion::step(const display::Wearer& wearer, const display::HeadsetSpec& spec,
                      double speed_m_s, glm::dvec3 up, const Pick& pick) {
  const display::Wearer before =
      before_.value_or(display::Wearer{.time_s = wearer.time_s, .head = {}});
  before_ = wearer;
  if (wearer.space_changed) centre_ = {};
  if (wearer.space_changed || !wearer.teleport) target_.reset();
  if (wearer.recentre && !before.recentre) {
    // One who stands keeps the real floor.
    centre_ = {wearer.head.position * glm::dvec3(1, spec.standing ? 0 : 1, 1),
               display::rotation_from_degrees(
                   {display::degrees_toward(wearer.head.rotation * forward).x, 0, 0})};
  }
  scale_ = spec.world_scale;
  space_ = within(spec.origin, inverse({centre_.position * scale_, centre_.rotation}));
  const Pose head = placed(wearer.head);
  Pose step;

  if (std::abs(wearer.turn) < snap_release) turned_ = false;
  if (std::abs(wearer.turn) > snap_push && !std::exchange(turned_, true)) {
    step.rotation = glm::angleAxis(glm::radians(-std::copysign(snap_deg, wearer.turn)), up);
    step.position = head.position - step.rotation * head.position;
  }

  if (const double push = std::min(glm::length(wearer.move), 1.0); push > dead_zone) {
    // Squared, so that a light push is slow enough to come alongside something.
    const double share = std::pow((push - dead_zone) / (1 - dead_zone), 2);
    step.position +=
        placed(wearer.left_hand.value_or(wearer.head)).rotation *
        glm::normalize(glm::dvec3(wearer.move.x, 0, -wearer.move.y)) *
        (speed_m_s * share * std::clamp(wearer.time_s - before.time_s, 0.0, longest_step_s));
  }

  const bool aims = wearer.teleport.value_or(false);
  if (target_ && !aims) {
    const double eyes_m = (spec.standing ? wearer.head.position.y : seated_eye_height_m) * scale_;
    step.position += *target_ + up * eyes_m - head.position;
  }
  const Pose aim = placed(wearer.right_hand.value_or(wearer.head));
  target_ = aims ? pick(aim.position, aim.rotation * forward) : std::nullopt;

  if (step == Pose{}) return;
  travelled_ = within(travelled_, step);
  travelled_.rotation = glm::normalize(travelled_.rotation);
}

}  // namespace cupola::runtime
