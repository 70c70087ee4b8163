#pragma once

#include <array>
#include <optional>
#include <string_view>
#include <vector>

#include "cupola/display/pose.hpp"

namespace cupola::runtime {

/// A place on WGS 84. Sea level is taken to be the ellipsoid.
struct Geodetic {
  double latitude_deg = 0;
  double longitude_deg = 0;
  double height_m = 0;
};

/// Fixes the world's frame to the Earth. At the origin +x is east, +y is up and -z is north. The
/// frame is rigid, so it holds any place on the globe exactly, and the ground curves away in it.
class Earth {
 public:
  explicit Earth(const Geodetic& origin);

  [[nodiscard]] const Geodetic& origin() const { return origin_; }
  [[nodiscard]] glm::dvec3 world_of(const Geodetic& place) const;
  [[nodiscard]] Geodetic geodetic_of(glm::dvec3 world) const;

  /// A pose whose `attitude` is given against the horizon there, so that yaw is true heading.
  [[nodiscard]] display::Pose pose_of(const Geodetic& place,
                                      glm::dquat attitude = {1, 0, 0, 0}) const;
  [[nodiscard]] glm::dvec3 up_at(glm::dvec3 world) const;

  /// Turns Earth-centred, Earth-fixed axes into the world's.
  [[nodiscard]] const glm::dmat3& world_from_ecef() const { return world_from_ecef_; }
  /// The point above the place whose vertical, in Earth-fixed axes, is `vertical`.
  [[nodiscard]] glm::dvec3 above(glm::dvec3 vertical, double height_m) const;

 private:
  Geodetic origin_;
  glm::dvec3 origin_ecef_{0};
  glm::dmat3 world_from_ecef_{1};
};

/// In Earth-fixed axes.
[[nodiscard]] glm::dvec3 vertical_at(const Geodetic& place);

/// As seen from one place, in the world's axes, without refraction.
struct Heavens {
  glm::dvec3 toward_sun{0, 1, 0};
  glm::dvec3 toward_moon{0, 1, 0};
  double moon_radius_rad = 0;
  double utc_s = 0;
  glm::dmat3 world_from_celestial{1};  ///< From the axes of J2000, in which catalogues are.
  glm::dmat3 world_from_equator{1};    ///< From the equator and the equinox of the date.
};

/// `utc_s` counts from 1970 without leap seconds.
[[nodiscard]] Heavens heavens_at(const Earth& earth, glm::dvec3 world, double utc_s);

/// A point of light in the sky. The layout is that of shaders/star.vert.
struct Star {
  glm::vec3 direction{0};  ///< In celestial axes.
  float magnitude = 0;
  glm::vec3 colour{1};
};

/// The Bright Star Catalogue, brightest first. It is empty if the build did not find it.
[[nodiscard]] std::vector<Star> bright_stars();

constexpr std::size_t planet_count = 7;
/// From Mercury to Neptune, as seen from the Earth's centre.
[[nodiscard]] std::array<Star, planet_count> planets_at(double utc_s);

/// A moment as a user writes it.
struct Moment {
  double seconds = 0;
  bool time_of_day = false;  ///< `seconds` is then local mean solar time, and not `utc_s`.

  /// A time of day is on the local day of `around_utc_s`.
  [[nodiscard]] double utc_s(double around_utc_s, double longitude_deg) const;
};

/// "2026-04-25T18:36:00Z", with any offset in place of the Z, or a time of day such as "18:36".
/// Years run from 1 to 9999, in the Gregorian calendar.
[[nodiscard]] std::optional<Moment> parse_moment(std::string_view text);

}  // namespace cupola::runtime
