#pragma once

#include <optional>

#include <glm/glm.hpp>

#include "cupola/display/optics.hpp"

namespace cupola::display {

/// An off-axis view from `eye`, in the room frame. The view frame looks along -z, and the four
/// edges lie in its plane z = -1, so they are tangents of angles.
struct Frustum {
  glm::dvec3 eye{0};
  glm::dmat3 room_from_view{1};
  double left = -1;
  double right = 1;
  double bottom = -1;
  double top = 1;
  /// `left` and `right` bound `x - skew * y`. Zero but for a wall that is not quite square.
  double skew = 0;
};

/// The off-axis frustum through which `eye` sees `wall`, both in the room frame.
/// Returns nothing when the eye is in or behind the wall's plane.
[[nodiscard]] std::optional<Frustum> frustum_through(const Wall& wall, glm::dvec3 eye);

/// The plane one metre ahead of a turned frame, between these tangents: left to right, and bottom
/// to top.
[[nodiscard]] Plane plane_at_tangents(glm::dvec2 across, glm::dvec2 upward, glm::dquat rotation);

/// Takes a direction from the eye, in the room frame, to clip (x, y, w).
[[nodiscard]] glm::dmat3 image_from_room(const Frustum& frustum);

/// Takes a point relative to the eye, in room axes, to clip space. Depth is reversed for
/// `GL_ZERO_TO_ONE` clipping: 1 at `near_m` and 0 at infinity, which with a floating-point depth
/// buffer resolves about one part in ten million of any range.
[[nodiscard]] glm::dmat4 clip_from_room(const Frustum& frustum, double near_m);

}  // namespace cupola::display
