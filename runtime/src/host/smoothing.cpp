#include "host/smoothing.hpp"

#include <algorithm>
#include <cmath>

namespace cupola::runtime {
namespace {

constexpr std::size_t most_ticks = 128;
constexpr double longest_interval_s = 0.3;
constexpr double settling_s = 0.25;

/// The slower of two rates, or zero where they differ in sign. So a jump, a lost report or a wrap
/// at the date line is never taken for speed.
glm::dvec3 agreed(glm::dvec3 a, glm::dvec3 b) {
  return (glm::sign(a) + glm::sign(b)) / 2.0 * glm::min(glm::abs(a), glm::abs(b));
}

}  // namespace

double HostClock::time_of(double arrived_s, std::optional<double> host_s, int ticks) {
  const glm::dvec2 tick(host_s.value_or(ticks_.empty() ? 0 : ticks_.back().x + ticks), arrived_s);
  if (!ticks_.empty() && tick.x <= ticks_.back().x) ticks_.clear();
  if (ticks_.size() == most_ticks) ticks_.pop_front();
  ticks_.push_back(tick);
  if (ticks_.size() < 3) return arrived_s;

  const auto count = static_cast<double>(ticks_.size());
  glm::dvec2 mean(0);
  for (const glm::dvec2 other : ticks_) mean += (other - tick) / count;
  glm::dvec2 moments(0);
  for (const glm::dvec2 other : ticks_)
    moments += (other - tick - mean) * (other.x - tick.x - mean.x);
  const double slope = moments.y / moments.x;
  const double early_s = mean.y - slope * mean.x;
  const double interval_s = slope * (tick.x - ticks_.front().x) / (count - 1);
  if (std::abs(early_s) <=
      (host_s ? longest_interval_s : std::min(2 * interval_s, longest_interval_s)))
    return arrived_s + early_s;
  // The host has paused, or changed its rate.
  ticks_ = {tick};
  return arrived_s;
}

double carried_s(double age_s, double interval_s) {
  const double most_s = std::min(3 * interval_s, 2 * longest_interval_s);
  if (age_s <= most_s) return std::max(age_s, -most_s);
  return most_s * glm::smoothstep(most_s + settling_s, most_s, age_s);
}

void Extrapolator::add(double time_s, const net::Placement& placement) {
  interval_s_ = time_s - time_s_.value_or(time_s);
  net::Placement rate;
  if (interval_s_ > 1e-4 && interval_s_ < longest_interval_s) {
    const glm::dvec3 turned = placement.attitude_deg - newest_.attitude_deg;
    rate = {(placement.position - newest_.position) / interval_s_,
            (turned - 360.0 * glm::round(turned / 360.0)) / interval_s_};
  }
  rate_ = {agreed(rate.position, last_rate_.position),
           agreed(rate.attitude_deg, last_rate_.attitude_deg)};
  last_rate_ = rate;
  time_s_ = time_s;
  newest_ = placement;
}

net::Placement Extrapolator::at(double time_s) const {
  const double ahead_s = carried_s(time_s - time_s_.value_or(time_s), std::max(interval_s_, 0.0));
  return {newest_.position + rate_.position * ahead_s,
          newest_.attitude_deg + rate_.attitude_deg * ahead_s};
}

}  // namespace cupola::runtime
