#pragma once

#include <optional>
#include <string>
#include <variant>

#include <glm/glm.hpp>

#include "cupola/display/pose.hpp"
#include "cupola/display/screen.hpp"

// How a picture reaches the room. `uv` runs 0..1 from the top left of one eye's picture.
namespace cupola::display {

/// A flat display whose picture fills the parallelogram.
using Wall = Plane;

/// A flat picture that is given by its angles, and so moves with the eye.
struct Perspective {
  Plane from_eye;  ///< Its corners, as vectors from the eye.
};

struct Ball {
  glm::dvec3 centre{0};
  double radius_m = 1;
};

/// A point of the image lies at `r` half image widths from the lens's axis. Distortion makes that
/// `r (1 + k1 r^2 + k2 r^4)`, and then the lens's law turns it into an angle.
struct Lens {
  double throw_ratio = 1;  ///< Of a rectilinear lens: distance over image width.
  /// Makes it an equidistant fisheye lens, with this angle across its image circle.
  std::optional<double> aperture_deg;
  double circle_diameter = 1;  ///< In image widths.
  glm::dvec2 shift{0};         ///< In image widths and heights; positive is right and up.
  glm::dvec2 distortion{0};    ///< k1 and k2.
  double height_over_width = 1;
};

/// A projector and the screen that it lights, directly or by way of a spherical mirror.
struct Projector {
  std::string screen_name;
  Surface screen;
  glm::dvec3 position{0};
  glm::dmat3 room_from_projector{1};
  Lens lens{};
  std::optional<Ball> mirror{};
  double black_level = 0;     ///< The light of its black, as a share of its white.
  double blend_strength = 1;  ///< How much of an overlap it takes, against its neighbours.
};

/// An equidistant dome master: the pole in the centre, forward at the bottom, +x on the right.
struct Fisheye {
  double aperture_deg = 180;
  glm::dmat3 room_from_dome{1};  ///< The dome frame has the pole at +y.
  /// The circle is the unit disc, with y downward. The picture spans `low` to `high` of that plane,
  /// and cropping leaves what lies between `kept_low` and `kept_high`.
  glm::dvec2 low{-1};
  glm::dvec2 high{1};
  glm::dvec2 kept_low{-1};
  glm::dvec2 kept_high{1};
  glm::dvec3 offset{0};      ///< The eye's place in the dome frame, in dome radii.
  std::optional<Ball> dome;  ///< Gives it a size, and so stereo a plane of zero parallax.
};

/// Longitude runs evenly across the picture. Latitude runs evenly up it, or for a cylinder its
/// tangent does.
struct Panorama {
  bool cylindrical = false;
  glm::dmat3 room_from_panorama{1};
  glm::dvec2 longitude_deg{-180, 180};  ///< Left and right edges.
  glm::dvec2 latitude_deg{-90, 90};     ///< Bottom and top edges.
  std::optional<Ball> screen;           ///< As `Fisheye::dome`.
};

/// One half of a screen that is worn behind two lenses. Its directions are in the head's frame.
struct Goggles {
  Lens lens;  ///< Of the left eye. The right eye's is its mirror image.
  /// By how much the tangents of red and of blue exceed green's, as fractions.
  glm::dvec2 chromatic{0};
};

/// Stands for a warp that gives points of the screen itself, rather than places in a picture.
struct MeasuredPoints {};

using Optics =
    std::variant<Wall, Perspective, Projector, Fisheye, Panorama, Goggles, MeasuredPoints>;

/// True when `trace` gives bare directions, which are the same for every eye position.
[[nodiscard]] bool gives_directions(const Optics& optics);

/// The point of the room that `uv` lights, or its unit direction. Nothing where it is unlit.
[[nodiscard]] std::optional<glm::dvec3> trace(const Optics& optics, glm::dvec2 uv,
                                              Eye eye = Eye::centre);

/// The direction in which `uv` leaves the lens, in its own frame. Nothing beyond a fisheye's
/// circle.
[[nodiscard]] std::optional<glm::dvec3> through(const Lens& lens, glm::dvec2 uv);

/// Whether distortion keeps the image in order out to its farthest corner, without folding it.
[[nodiscard]] bool is_monotonic(const Lens& lens);

/// How a projector reaches a point of its screen.
struct Reach {
  glm::dvec2 uv{0};
  /// 1 well within the beam, falling to 0 at the rim of a fisheye's circle or of a mirror.
  double clearance = 1;
};

[[nodiscard]] std::optional<Reach> lit_from(const Projector& projector, glm::dvec3 point);

/// The `uv` from which a ray would reach `point`, were the picture boundless and nothing in the
/// way.
[[nodiscard]] std::optional<glm::dvec2> image_of(const Projector& projector, glm::dvec3 point);

}  // namespace cupola::display
