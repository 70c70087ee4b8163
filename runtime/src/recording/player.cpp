#include "recording/player.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace cupola::runtime {
namespace {

constexpr double winding_speed = 10;
constexpr double boosted_winding_speed = 100;
/// Sums of periods are rounded, which must not make a frame miss its turn.
constexpr double tolerance_s = 1e-5;

}  // namespace

Player::Player(Recording& recording, double time_s, double speed, bool every_frame)
    : recording_(recording),
      time_s_(time_s),
      speed_(speed),
      every_frame_(every_frame),
      index_(recording.index_at(time_s + tolerance_s)) {}

const SceneState& Player::step(double clock_s, const display::Controls& controls) {
  const std::optional<double> before_s = std::exchange(clock_s_, clock_s);
  if (!before_s) return recording_.state(index_);
  paused_ = paused_ != controls.pause;
  speed_ = std::clamp(speed_ * std::pow(1.25, controls.speed_steps), 0.01, 1000.0);
  const double winding = controls.turn.x * (controls.boost ? boosted_winding_speed : winding_speed);
  if (every_frame_ && speed_ == 1 && winding == 0 && !paused_ && !controls.reset) {
    index_ += at_end() ? 0 : 1;
    time_s_ = recording_.time_s(index_);
    return recording_.state(index_);
  }
  time_s_ += (clock_s - *before_s) * (winding != 0 ? winding : paused_ ? 0 : speed_);
  time_s_ = std::clamp(controls.reset ? -HUGE_VAL : time_s_, recording_.time_s(0),
                       recording_.time_s(recording_.size() - 1));
  index_ = recording_.index_at(time_s_ + tolerance_s);
  return recording_.state(index_);
}

}  // namespace cupola::runtime
