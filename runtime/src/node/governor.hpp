#pragma once

#include <cstdint>
#include <vector>

namespace cupola::runtime {

/// Chooses how much detail the cluster gives up to hold its rate. It gives up quickly and takes
/// back slowly, since a picture that keeps changing its sharpness is worse than a soft one.
class Governor {
 public:
  explicit Governor(std::uint8_t economy) : economy_(economy) {}

  /// From the slowest node's time over the last frame, as a share of the period.
  [[nodiscard]] std::uint8_t see(double load);

 private:
  void change_by(int steps);

  std::uint8_t economy_;
  std::vector<double> loads_;  ///< The latest few at this economy.
  int easy_frames_ = 0;
  int patience_ = 60;
  int frames_since_easing_ = 1 << 20;
};

}  // namespace cupola::runtime
