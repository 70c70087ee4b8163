#include "node/governor.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "node/directions.hpp"

namespace cupola::runtime {
namespace {

constexpr std::size_t frames_judged = 5;
constexpr double too_heavy = 0.92;
/// A step back makes at most 1.41 times the pixels.
constexpr double light_enough = 0.62;
constexpr int longest_patience = 3600;

}  // namespace

void Governor::change_by(int steps) {
  economy_ = static_cast<std::uint8_t>(std::clamp(economy_ + steps, 0, most_economy));
  loads_.clear();
  easy_frames_ = 0;
}

std::uint8_t Governor::see(double load) {
  frames_since_easing_ = std::min(frames_since_easing_ + 1, longest_patience);
  if (loads_.size() == frames_judged) loads_.erase(loads_.begin());
  loads_.push_back(load);
  if (loads_.size() < frames_judged) return economy_;
  // The median, so that one late frame changes nothing.
  std::array<double, frames_judged> sorted{};
  std::ranges::partial_sort_copy(loads_, sorted);
  const double usual = sorted[frames_judged / 2];
  easy_frames_ = usual < light_enough ? easy_frames_ + 1 : 0;
  if (usual > too_heavy && economy_ < most_economy) {
    patience_ = frames_since_easing_ < patience_ ? std::min(2 * patience_, longest_patience) : 60;
    change_by(static_cast<int>(std::clamp(std::ceil(2 * std::log2(usual / too_heavy)), 1.0, 3.0)));
  } else if (easy_frames_ >= patience_ && economy_ > 0) {
    frames_since_easing_ = 0;
    change_by(-1);
  }
  return economy_;
}

}  // namespace cupola::runtime
