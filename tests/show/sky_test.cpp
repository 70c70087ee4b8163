#include "show/screening.hpp"

namespace cupola::test {
namespace {

using runtime::planets_at;

double utc_of(const char* text) { return runtime::parse_moment(text).value().seconds; }

double degrees_between(glm::dvec3 a, glm::dvec3 b) {
  return glm::degrees(std::atan2(glm::length(glm::cross(a, b)), glm::dot(a, b)));
}

glm::dvec3 toward(double ascension_deg, double declination_deg) {
  const glm::dvec2 angles = glm::radians(glm::dvec2(ascension_deg, declination_deg));
  return {std::cos(angles.y) * std::cos(angles.x), std::cos(angles.y) * std::sin(angles.x),
          std::sin(angles.y)};
}

/// Azimuth and altitude by the textbook formulas, for a moment near J2000.
glm::dvec2 horizontal_deg(glm::dvec2 equatorial_deg, double latitude_deg, double longitude_deg,
                          double days) {
  const double hour_angle =
      glm::radians(280.46061837 + 360.98564736629 * days + longitude_deg - equatorial_deg.x);
  const double declination = glm::radians(equatorial_deg.y);
  const double latitude = glm::radians(latitude_deg);
  return glm::degrees(
      glm::dvec2(std::atan2(-std::sin(hour_angle), std::tan(declination) * std::cos(latitude) -
                                                       std::cos(hour_angle) * std::sin(latitude)),
                 std::asin(std::sin(latitude) * std::sin(declination) +
                           std::cos(latitude) * std::cos(declination) * std::cos(hour_angle))));
}

std::string sky_at(double latitude_deg, double longitude_deg, glm::dvec2 aim_deg,
                   const std::string& more = "") {
  return fmt::format(
      "earth = {{ origin = [{}, {}, 0], time = 2000-01-06T00:00:00Z, time_rate = 0 }}\nsun.shadows "
      "= false\nterrain.relief = 0\n"
      "camera = {{ position = [0, 2, 0], orientation = [{}, {}, 0] }}\n{}",
      latitude_deg, longitude_deg, aim_deg.x, aim_deg.y, more);
}

/// The light that the first picture has more than the second, as grey.
Picture added(Picture with, const Picture& without) {
  for (std::size_t i = 0; i < with.pixels.size(); ++i) {
    const glm::dvec3 more = light_of(with.pixels[i]) - light_of(without.pixels[i]);
    with.pixels[i] = {glm::dvec3(code_for(std::clamp(more.r + more.g + more.b, 0.0, 1.0))), 255};
  }
  return with;
}

constexpr glm::dvec2 sirius(101.2872, -16.7161);

TEST(NightSky, SiriusIsDrawnWhereTheTextbookHasItFromAnyPlaceAndFollowsTheClock) {
  Screening screening(sky_at(48, 11, horizontal_deg(sirius, 48, 11, 4.5)), telescope(64, 0.8));
  const auto error_deg = [&](double time_s, const std::string& command) {
    const Picture without = screening.at(time_s, command + "\nstars = false");
    return glm::distance(
               centre_of_light(added(screening.at(time_s, "stars = true"), without)).value(),
               glm::dvec2(32)) *
           0.8 / 64;
  };
  const double at_home_deg = error_deg(0, "time_rate = 3600");
  const glm::dvec2 aim = horizontal_deg(sirius, -34, -70, 4.5 + 5 / 24.0);
  const double away_deg =
      error_deg(5, fmt::format("camera = {{ geodetic = [-34, -70, 2], orientation = [{}, {}, 0] }}",
                               aim.x, aim.y));
  std::cout << "Sirius is out by " << at_home_deg << " and " << away_deg << " degrees\n";
  EXPECT_LT(std::max(at_home_deg, away_deg), 0.01);
}

TEST(NightSky, ThousandsOfStarsShowByNightAndNoneByDayOrThroughCloud) {
  EXPECT_EQ(runtime::bright_stars().size(), 9096U);
  Screening screening(
      sky_at(48, 11, {0, 0},
             "cue = [{ name = 'cloud', cloud = [{ base = 500, top = 2500, cover = 1 }] }]"),
      one_output("type = 'fisheye', size = [400, 400]"));
  const auto starlit = [&](const std::string& command) {
    const Picture without = screening.at(0, command + "\nstars = false");
    return pixels_differing(screening.at(0, "stars = true"), without, 4);
  };
  EXPECT_GT(starlit(""), 3000U);
  EXPECT_EQ(starlit("time = 2000-01-06T14:30:00Z"), 0U);
  EXPECT_EQ(starlit("time = 2000-01-06T00:00:00Z\ncue = 'cloud'"), 0U);
}

TEST(NightSky, ThePlanetsAreWherePublishedAndAsBright) {
  // Meeus, Astronomical Algorithms, examples 33.a and 41.c: Venus, on the equator of the date.
  const double utc_s = utc_of("1992-12-19T23:59:01Z");
  const runtime::Heavens heavens = runtime::heavens_at(runtime::Earth({}), {}, utc_s);
  const runtime::Star venus = planets_at(utc_s)[1];
  const double error_deg =
      degrees_between(heavens.world_from_celestial * glm::dvec3(venus.direction),
                      heavens.world_from_equator * toward(316.17273, -18.88801));
  std::cout << "Venus is out by " << error_deg << " degrees\n";
  EXPECT_LT(error_deg, 0.01);
  EXPECT_NEAR(venus.magnitude, -4.2, 0.1);
  // The great conjunctions, at 6.1 and 5.2 minutes of arc.
  for (const auto& [when, minutes] :
       {std::pair("2020-12-21T18:20:00Z", 6.1), {"1623-07-16T22:00:00Z", 5.2}}) {
    const auto planets = planets_at(utc_of(when));
    EXPECT_NEAR(60 * degrees_between(planets[3].direction, planets[4].direction), minutes, 1)
        << when;
  }
  EXPECT_NEAR(planets_at(utc_of("2003-08-28T00:00:00Z"))[2].magnitude, -2.9, 0.1);
}

TEST(NightSky, TheGridsLinesCrossAtTheirRoundAngles) {
  for (const auto& [grid, aim] : {std::pair("altazimuth_grid", glm::dvec2(135, 40)),
                                  {"equatorial_grid", horizontal_deg({90, 30}, 48, 11, 4.5)}}) {
    Screening screening(sky_at(48, 11, aim), telescope(65, 4));
    const Picture without = screening.at(0, "stars = false");
    const Picture lines = added(screening.at(0, grid + std::string(" = true")), without);
    EXPECT_GT(lines.at(32, 32).g, 60) << grid;
    EXPECT_LT(glm::distance(centre_of_light(lines).value(), glm::dvec2(32.5)), 0.3) << grid;
    EXPECT_LT(pixels_differing(lines, {{65, 65}, {0, 0, 0, 255}}, 20), 500U) << grid;
  }
}

}  // namespace
}  // namespace cupola::test
