#pragma once

#include <functional>
#include <optional>

#include "cupola/display/rig.hpp"

namespace cupola::display {

/// An imaginary camera at the viewer's seat.
struct AudienceView {
  enum class Kind { perspective, panorama, fisheye };
  Kind lens = Kind::fisheye;
  glm::dmat3 room_from_view{1};
  /// The picture's edges in the lens's own coordinates, x right and y up: tangents for a
  /// perspective, longitude and latitude for a panorama, radians from the axis for a fisheye.
  glm::dvec2 low{-1};
  glm::dvec2 high{1};
  glm::ivec2 size{1};

  /// The lens coordinates of a direction in the room frame, if the lens can see it.
  [[nodiscard]] std::optional<glm::dvec2> through_lens(glm::dvec3 direction) const;
};

/// The view that suits the rig, just wide enough for all that is lit.
[[nodiscard]] AudienceView audience_view(const Rig& rig, int long_side);

/// Told of a pixel of the view, the `uv` of the output that it sees, and how far away that is.
using Landing = std::function<void(glm::ivec2 pixel, glm::dvec2 uv, double range_m)>;

/// Throws a viewport's picture onto its screen, and reports each pixel of `view` that sees it,
/// once. This needs only `trace`, so it works for optics that cannot be inverted.
void throw_picture(const Viewport& viewport, const Head& head, const AudienceView& view,
                   const Landing& landing);

}  // namespace cupola::display
