#pragma once

#include "cupola/display/rig.hpp"
#include "cupola/net/tracking.hpp"

#include "host/frames.hpp"
#include "host/smoothing.hpp"

namespace cupola::runtime {

/// Brings a tracker's poses into the room, steadies them and looks ahead. The filter is that of
/// Casiez, Roussel and Vogel, "1 Euro Filter", 2012.
class HeadTracker {
 public:
  HeadTracker(display::TrackerSpec spec, const Pose& seat) : spec_(std::move(spec)), seat_(seat) {}

  /// For an edit. The head stays where it is until the next pose.
  void set_up(display::TrackerSpec spec, const Pose& seat) {
    spec_ = std::move(spec);
    seat_ = seat;
  }

  void add(double arrived_s, const net::TrackedPose& tracked);
  /// As in `Vantage::head`. Nothing until it has had a pose.
  [[nodiscard]] std::optional<Pose> at(double now_s) const;

 private:
  display::TrackerSpec spec_;
  Pose seat_;
  HostClock clock_;
  std::optional<double> time_s_;
  double interval_s_ = 0;
  Pose raw_;
  Pose steady_;
  glm::dvec3 velocity_m_s_{0};
  glm::dvec3 turning_rad_s_{0};
};

}  // namespace cupola::runtime
