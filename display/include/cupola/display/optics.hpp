#pragma once

#include <optional>
#include <string>
#include <variant>

#include <glm/glm.hpp>

#include "cupola/display/screen.hpp"

// How an output's picture reaches the room. `uv` runs 0..1 from the top left of one eye's picture.
namespace cupola::display {

/// A flat display whose picture fills the parallelogram.
using Wall = Plane;

/// A projector with a rectilinear lens, and the screen that it lights.
struct Projector {
  std::string screen_name;
  Surface screen;
  glm::dvec3 position{0};
  glm::dmat3 room_from_projector{1};
  double throw_ratio = 1;    ///< Distance over image width.
  glm::dvec2 lens_shift{0};  ///< In image widths and heights; positive is right and up.
  double height_over_width = 1;
};

/// An equidistant dome master: the pole in the centre, forward at the bottom, +x on the right.
struct Fisheye {
  double aperture_deg = 180;
  glm::dmat3 room_from_dome{1};  ///< The dome frame has the pole at +y.
  glm::dvec2 diameter_uv{1};     ///< The circle's share of the picture's width and height.
};

using Optics = std::variant<Wall, Projector, Fisheye>;

/// True when `trace` gives bare directions, which are the same for every eye position.
[[nodiscard]] bool gives_directions(const Optics& optics);

/// The point of the room that `uv` lights, or its unit direction. Nothing where it is unlit.
[[nodiscard]] std::optional<glm::dvec3> trace(const Optics& optics, glm::dvec2 uv);

/// The `uv` with which the projector lights `point` of its screen, if it does.
[[nodiscard]] std::optional<glm::dvec2> lit_from(const Projector& projector, glm::dvec3 point);

}  // namespace cupola::display
