#pragma once

#include <deque>
#include <optional>

#include "cupola/net/flight_data.hpp"

// Smooth motion from reports that come at another rate, and unevenly. Nothing is delayed: the
// newest report is carried forward to the frame's time. Times are seconds of the steady clock.
namespace cupola::runtime {

/// When a host's reports would have come if the network had no jitter: on a line through their
/// arrivals.
class HostClock {
 public:
  /// Without `host_s`, reports are taken to be sent evenly, and this one `ticks` after the last.
  [[nodiscard]] double time_of(double arrived_s, std::optional<double> host_s = {}, int ticks = 1);

 private:
  std::deque<glm::dvec2> ticks_;  ///< The host's count or time, and the arrival.
};

/// For how long a report of this age is carried forward. When no more come, that falls back to
/// zero, so that a thing comes to rest exactly where it was last said to be.
[[nodiscard]] double carried_s(double age_s, double interval_s);

class Extrapolator {
 public:
  void add(double time_s, const net::Placement& placement);
  [[nodiscard]] const net::Placement& newest() const { return newest_; }
  [[nodiscard]] net::Placement at(double time_s) const;

 private:
  std::optional<double> time_s_;
  net::Placement newest_;
  net::Placement last_rate_;  ///< Between the last two reports.
  net::Placement rate_;
  double interval_s_ = 0;
};

}  // namespace cupola::runtime
