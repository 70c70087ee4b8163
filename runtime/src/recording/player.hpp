#pragma once

#include "cupola/display/controls.hpp"
#include "cupola/runtime/recording.hpp"

namespace cupola::runtime {

/// Where a replay has got to.
class Player {
 public:
  /// It starts at `time_s` of the recording's own. With `every_frame` each step is the next frame,
  /// whatever time it takes. `recording` must outlive this.
  Player(Recording& recording, double time_s, double speed, bool every_frame);

  /// `clock_s` is the time of the show that replays it.
  [[nodiscard]] const SceneState& step(double clock_s, const display::Controls& controls);
  [[nodiscard]] bool at_end() const { return index_ + 1 == recording_.size(); }

 private:
  Recording& recording_;
  double time_s_;
  double speed_;
  bool every_frame_;
  std::size_t index_;
  std::optional<double> clock_s_;
  bool paused_ = false;
};

}  // namespace cupola::runtime
