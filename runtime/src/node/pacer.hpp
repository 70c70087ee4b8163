#pragma once

#include <optional>

namespace cupola::runtime {

/// The leader's timetable: when each frame starts, and how much simulated time has passed by then.
/// It is given the clock's readings, in seconds, and reads none itself.
class Pacer {
 public:
  /// With `yields_to_vsync` it runs a little fast, so that a display near `rate_hz` sets the pace.
  Pacer(double rate_hz, bool yields_to_vsync);

  /// When the next frame is due. After a late frame it does not hurry to catch up.
  [[nodiscard]] double due_s() const { return due_s_; }

  /// Starts a frame, and returns the simulated time since the first. That is a whole number of
  /// periods, so that the clock's jitter does not become judder, and within two of real time.
  double start_frame(double now_s);

 private:
  double period_s_;
  double interval_s_;
  std::optional<double> first_s_;
  double due_s_ = 0;
  double periods_ = 0;
};

}  // namespace cupola::runtime
