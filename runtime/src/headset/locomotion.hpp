#pragma once

#include "cupola/display/headset.hpp"
#include "cupola/runtime/state.hpp"

namespace cupola::runtime {

/// How a wearer gets about. It needs no headset and no OpenGL.
///
/// The tracking space stands in a frame that is the room's until the wearer travels.
class Locomotion {
 public:
  /// The first surface along a ray, both in that travelled frame.
  using Pick = std::function<std::optional<glm::dvec3>(glm::dvec3 from, glm::dvec3 direction)>;

  /// `speed_m_s` is in the room's metres, and `up` is the world's, in that frame.
  void step(const display::Wearer& wearer, const display::HeadsetSpec& spec, double speed_m_s,
            glm::dvec3 up, const Pick& pick);

  /// The travelled frame, in the room as it was before any travel.
  [[nodiscard]] const Pose& travelled() const { return travelled_; }

  /// The tracking space, in the travelled frame.
  [[nodiscard]] const Pose& space() const { return space_; }
  /// Where letting go of the button would teleport to, in the travelled frame.
  [[nodiscard]] const std::optional<glm::dvec3>& target() const { return target_; }

  /// A tracked pose in the travelled frame.
  [[nodiscard]] Pose placed(const Pose& tracked) const;

 private:
  Pose travelled_;
  Pose centre_;  ///< What recentring has made the origin, in the tracking space.
  Pose space_;
  double scale_ = 1;
  std::optional<glm::dvec3> target_;
  std::optional<display::Wearer> before_;
  bool turned_ = false;
};

}  // namespace cupola::runtime
