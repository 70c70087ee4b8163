#pragma once

#include "cupola/display/image.hpp"

// Clear air, after Hillaire, "A Scalable and Production Ready Sky and Atmosphere Rendering
// Technique", 2020. Light is in units of the sun's above the air. A radiance is given times pi, so
// that it compares directly with the light that falls on a white surface.
namespace cupola::runtime {

/// shaders/air.glsl has the same numbers.
constexpr double earth_radius_m = 6'371'000;
constexpr double aerosol_height_m = 1200;

[[nodiscard]] glm::dvec3 extinction_per_metre(double altitude_m);

/// The sine of the elevation of the sea's horizon.
[[nodiscard]] double horizon_sine(double altitude_m);

/// What reaches an altitude from a sun whose elevation has this sine.
[[nodiscard]] glm::dvec3 sunlight_at(double altitude_m, double sun_sine);

/// The sky about an eye, as tables over all directions. Column i is at sin(azimuth / 2) =
/// i / (width - 1), with azimuth from the sun. Rows crowd about the horizon: see `row_sine`.
struct SkyView {
  static constexpr glm::ivec2 size{24, 49};

  /// All the light that the air sends. Below the horizon it is that of `glow`.
  display::FloatImage radiance;
  /// The colour toward which things fade with range.
  display::FloatImage glow;
  glm::dvec3 on_level{0};    ///< The light that it throws on level ground.
  glm::dvec3 toward_sun{0};  ///< Half of how much more falls on a wall that faces the sun.
};

/// The sine of the elevation of a row. Row 0 looks straight down, and the middle one at the
/// horizon.
[[nodiscard]] double row_sine(int row, double altitude_m);

[[nodiscard]] SkyView view_sky(double altitude_m, double sun_sine);

}  // namespace cupola::runtime
