#include "host/head_tracker.hpp"

#include <numbers>
#include <utility>

namespace cupola::runtime {
namespace {

constexpr double rate_cutoff_hz = 4;
/// After so long with no pose, the last is taken as it came.
constexpr double pause_s = 0.3;
constexpr double largest_room_m = 1000;

double time_constant_s(double cutoff_hz) { return 1 / (2 * std::numbers::pi * cutoff_hz); }

glm::dvec3 angle_between(glm::dquat from, glm::dquat to) {
  glm::dquat turn = to * glm::inverse(from);
  if (turn.w < 0) turn = -turn;
  const glm::dvec3 axis(turn.x, turn.y, turn.z);
  const double sine = glm::length(axis);
  return sine > 1e-15 ? axis * (2 * std::atan2(sine, turn.w) / sine) : glm::dvec3(0);
}

}  // namespace

void HeadTracker::add(double arrived_s, const net::TrackedPose& tracked) {
  glm::dquat rotation = display::rotation_from_degrees(tracked.angles_deg * spec_.angle_scale);
  if (const auto given = tracked.rotation) {
    // An axis of rotation turns round with each of the other two axes of space.
    const glm::dvec3 s =
        glm::mix(glm::dvec3(1), glm::dvec3(-1), glm::lessThan(spec_.scale, glm::dvec3(0)));
    rotation = {given->w, given->x * s.y * s.z, given->y * s.x * s.z, given->z * s.x * s.y};
  }
  const Pose pose = within(
      {spec_.position.value_or(seat_.position), spec_.rotation},
      {glm::clamp(tracked.position * spec_.scale, -largest_room_m, largest_room_m), rotation});
  const double time_s = clock_.time_of(arrived_s);
  const double step_s = std::max(time_s - time_s_.value_or(-HUGE_VAL), 1e-3);
  time_s_ = time_s;
  const Pose before = std::exchange(raw_, pose);
  if (step_s > pause_s) {
    steady_ = pose;
    velocity_m_s_ = turning_rad_s_ = glm::dvec3(0);
    return;
  }
  interval_s_ = step_s;
  const auto share = [&](double lag_s) { return step_s / (step_s + lag_s); };
  const double rate_share = share(time_constant_s(rate_cutoff_hz));
  velocity_m_s_ = glm::mix(velocity_m_s_, (pose.position - before.position) / step_s, rate_share);
  turning_rad_s_ =
      glm::mix(turning_rad_s_, angle_between(before.rotation, pose.rotation) / step_s, rate_share);
  steady_ = {
      glm::mix(
          steady_.position, pose.position,
          share(time_constant_s(spec_.min_cutoff_hz + spec_.beta * glm::length(velocity_m_s_)))),
      glm::normalize(glm::slerp(
          steady_.rotation, pose.rotation,
          share(time_constant_s(spec_.min_cutoff_hz + spec_.beta * glm::length(turning_rad_s_)))))};
}

std::optional<Pose> HeadTracker::at(double now_s) const {
  if (!time_s_) return {};
  const double age_s = now_s - *time_s_;
  const double ahead_s = carried_s(age_s, interval_s_) + spec_.predict_s;
  const double settled = glm::smoothstep(pause_s / 2, pause_s, age_s);
  return Pose{
      glm::mix(steady_.position + velocity_m_s_ * ahead_s, raw_.position, settled) - seat_.position,
      glm::slerp(turn_by(turning_rad_s_ * ahead_s) * steady_.rotation, raw_.rotation, settled) *
          glm::inverse(seat_.rotation)};
}

}  // namespace cupola::runtime
