#include <algorithm>
#include <array>
#include <cmath>

#include <erfa.h>
#include <erfam.h>

#include "cupola/runtime/earth.hpp"

namespace cupola::runtime {
namespace {

constexpr double day_s = 86'400;
constexpr double julian_date_of_1970 = 2'440'587.5;
constexpr double year_s = 365.25 * day_s;
constexpr double moon_radius_m = 1'737'400;

/// In days from 1970. Terrestrial Time has been 69 s ahead of UTC since 2017, and a minute's error
/// moves the moon by 0.01 degree. Far from now the lead grows as the tides slow the Earth.
double terrestrial_days(double utc_s) {
  const double centuries_from_1820 = 1.5 + utc_s / (100 * year_s);
  return (utc_s + 69.184 + std::max(0.0, 32 * centuries_from_1820 * centuries_from_1820 - 250)) /
         day_s;
}

struct Planet {
  int number;  ///< As ERFA has it.
  /// Its magnitude at 1 au from sun and Earth, and what each power of 100 degrees of phase adds.
  glm::dvec4 magnitude;
  glm::vec3 colour;
};

// The magnitudes are those of the Astronomical Almanac of 1984.
const std::array<Planet, planet_count> planets{{{1, {-0.42, 3.8, -2.73, 2}, {1, 0.9, 0.8}},
                                                {2, {-4.4, 0.09, 2.39, -0.65}, {1, 0.98, 0.9}},
                                                {4, {-1.52, 1.6, 0, 0}, {1, 0.5, 0.28}},
                                                {5, {-9.4, 0.5, 0, 0}, {1, 0.93, 0.8}},
                                                {6, {-8.88, 4.4, 0, 0}, {1, 0.88, 0.62}},
                                                {7, {-7.19, 0, 0, 0}, {0.75, 0.95, 1}},
                                                {8, {-6.87, 0, 0, 0}, {0.6, 0.75, 1}}}};

/// Saturn's rings add light as they open toward the Earth.
double rings_magnitude(glm::dvec3 direction) {
  const double open = std::abs(glm::dot(direction, glm::dvec3(0.0855, 0.0732, 0.9936)));
  return -2.6 * open + 1.25 * open * open;
}

}  // namespace

// NOLINTBEGIN(modernize-avoid-c-arrays): ERFA's own types.
Heavens heavens_at(const Earth& earth, glm::dvec3 world, double utc_s) {
  // A fast clock can run far beyond where the series mean anything.
  utc_s = std::clamp(utc_s, -15'000 * year_s, 15'000 * year_s);
  const double ut = utc_s / day_s;
  const double tt = terrestrial_days(utc_s);
  double terrestrial_from_celestial[3][3];
  eraC2t00b(julian_date_of_1970, tt, julian_date_of_1970, ut, 0, 0, terrestrial_from_celestial);
  const glm::dvec3 from_centre =
      world - earth.above({0, 0, 1}, 0) / 2.0 - earth.above({0, 0, -1}, 0) / 2.0;
  const auto seen = [&](double* celestial_au, double sign) {
    glm::dvec3 fixed;
    eraRxp(terrestrial_from_celestial, celestial_au, &fixed.x);
    return earth.world_from_ecef() * fixed * (sign * ERFA_DAU) - from_centre;
  };

  double about_sun[2][3];
  double about_barycentre[2][3];
  double moon[2][3];
  eraEpv00(julian_date_of_1970, tt, about_sun, about_barycentre);
  eraMoon98(julian_date_of_1970, tt, moon);
  const glm::dvec3 to_moon = seen(moon[0], 1);
  glm::dmat3 fixed_from_celestial;
  for (int i = 0; i < 9; ++i)
    fixed_from_celestial[i % 3][i / 3] = terrestrial_from_celestial[i / 3][i % 3];
  const glm::dquat fixed_from_equator =
      glm::angleAxis(-eraGst00b(julian_date_of_1970, ut), glm::dvec3(0, 0, 1));
  return {glm::normalize(seen(about_sun[0], -1)),
          glm::normalize(to_moon),
          moon_radius_m / glm::length(to_moon),
          utc_s,
          earth.world_from_ecef() * fixed_from_celestial,
          earth.world_from_ecef() * glm::mat3_cast(fixed_from_equator)};
}

std::array<Star, planet_count> planets_at(double utc_s) {
  const auto from_sun_au = [&](int number, double earlier_days) {
    double motion[2][3];
    eraPlan94(julian_date_of_1970, terrestrial_days(utc_s) - earlier_days, number, motion);
    return glm::dvec3(motion[0][0], motion[0][1], motion[0][2]);
  };
  std::array<Star, planet_count> stars;
  std::ranges::transform(planets, stars.begin(), [&](const Planet& planet) {
    // Taking both where they were when the light left allows for aberration too.
    const double light_days =
        glm::distance(from_sun_au(planet.number, 0), from_sun_au(3, 0)) / ERFA_DC;
    const glm::dvec3 place = from_sun_au(planet.number, light_days);
    const glm::dvec3 sight = place - from_sun_au(3, light_days);
    const glm::dvec3 direction = glm::normalize(sight);
    const double phase =
        glm::degrees(std::acos(std::clamp(glm::dot(direction, glm::normalize(place)), -1.0, 1.0))) /
        100;
    const double magnitude =
        glm::dot(planet.magnitude, glm::dvec4(1, phase, phase * phase, phase * phase * phase)) +
        5 * std::log10(glm::length(place) * glm::length(sight)) +
        (planet.number == 6 ? rings_magnitude(direction) : 0);
    return Star{direction, static_cast<float>(magnitude), planet.colour};
  });
  return stars;
}
// NOLINTEND(modernize-avoid-c-arrays)

}  // namespace cupola::runtime
