#pragma once

#include <optional>
#include <span>

#include "cupola/display/image.hpp"
#include "cupola/display/rig.hpp"

namespace cupola::display {

/// What the viewer sees when each output of the rig shows its finished picture in `pictures`.
/// The light of projectors that share a screen adds up; otherwise the nearer surface hides the
/// farther. Stereo shows what reaches the left eye, where the window keeps that apart. A dome is
/// seen as a dome master, a narrow rig in perspective and a wide one as a panorama, with
/// `long_side` pixels along the longer side.
[[nodiscard]] Picture preview(const Rig& rig, std::span<const Picture> pictures, int long_side);

/// The same view, with each output's share in `colour_for` its index. Overlaps are brighter, and
/// screen that nothing lights is grey.
[[nodiscard]] Picture coverage_map(const Rig& rig, int long_side);

/// Hues a golden angle apart, so that no two neighbours are alike.
[[nodiscard]] glm::vec3 colour_for(std::size_t number);

/// Where dome angles are reckoned from. The frame has the pole at +y.
struct Dome {
  glm::dvec3 centre{0};
  glm::dmat3 room_from_dome{1};
};

/// That of the rig's first fisheye or spherical screen, or of calibrations that are mostly
/// overhead.
[[nodiscard]] std::optional<Dome> dome_of(const Rig& rig);

/// The best place in a rig to show one thing: a cone from the viewer that is lit throughout.
struct Focus {
  glm::dvec3 direction{0, 0, -1};  ///< Unit, in the room frame; as near to forward as can be.
  double half_angle_deg = 20;
};

[[nodiscard]] Focus focus_of(const Rig& rig);

}  // namespace cupola::display
