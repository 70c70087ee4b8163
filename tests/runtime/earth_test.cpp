#include <GL/glew.h>

#include <numbers>

#include "cupola/display/headless_context.hpp"
#include "cupola/runtime/simulation.hpp"

#include "runtime/drawing.hpp"

namespace cupola::test {
namespace {

using namespace runtime;
using glm::dvec3;
using testing::HasSubstr;

double utc(const char* text) { return parse_moment(text).value().seconds; }

double degrees_between(dvec3 a, dvec3 b) {
  return glm::degrees(std::atan2(glm::length(glm::cross(a, b)), glm::dot(a, b)));
}

dvec3 toward(double azimuth_deg, double elevation_deg) {
  return display::rotation_from_degrees({azimuth_deg, elevation_deg, 0}) * dvec3(0, 0, -1);
}

TEST(Earth, HasTheAxesOfWgs84AndEastUpAndNorthAtItsOrigin) {
  const Earth earth({0, 0, 0});
  EXPECT_LT(glm::distance(earth.world_of({90, 0, 0}), {0, -6'378'137, -6'356'752.314}), 1e-3);
  EXPECT_LT(glm::distance(earth.world_of({0, 90, 100}), {6'378'237, -6'378'137, 0}), 1e-3);
  const Geodetic sydney{-33.9, 151.2, 2500};
  EXPECT_LT(glm::distance(earth.above(vertical_at(sydney), 2500), earth.world_of(sydney)), 1e-6);
  // Heading east there, one's longitude grows and nothing else changes.
  const Pose pose = earth.pose_of(sydney, display::rotation_from_degrees({90, 0, 0}));
  const Geodetic ahead = earth.geodetic_of(pose.position + pose.rotation * dvec3(0, 0, -10));
  EXPECT_NEAR(ahead.latitude_deg, -33.9, 1e-8);
  EXPECT_NEAR(ahead.longitude_deg, 151.2 + 10 / 92'520.0, 1e-7);
  EXPECT_NEAR(ahead.height_m, 2500, 1e-4);
}

TEST(Earth, AGeodeticPathCrossesTheDateLineTheShortWayAtItsHeight) {
  const Scene scene = parse_scene(flat_earth +
                                      "[[path]]\nname = 'p'\ninterpolation = 'linear'\n"
                                      "keys = [{ time = 0, geodetic = [10, 170, 9000] }, { time = "
                                      "10, geodetic = [10, -160, 9000] }]",
                                  "");
  const Geodetic middle = scene.earth->geodetic_of(pose_on(scene, 0, 5).position);
  EXPECT_NEAR(middle.longitude_deg, -175, 1e-9);
  EXPECT_NEAR(middle.height_m, 9000, 1e-6);
}

TEST(Heavens, TheSunIsWhereNrelsReportPutsIt) {
  // The example of Reda and Andreas, "Solar Position Algorithm for Solar Radiation Applications".
  const Heavens sky = heavens_at(Earth({39.742476, -105.1786, 1830.14}), dvec3(0),
                                 utc("2003-10-17T12:30:30-07:00"));
  const double off = degrees_between(sky.toward_sun, toward(194.34024, 90 - 50.11162));
  std::cout << "the sun is " << off << " degree off, with the report's refraction\n";
  EXPECT_LT(off, 0.03);
}

TEST(Heavens, TheMoonCoversTheSunAtTheGreatestEclipseOf2017) {
  // NASA gives 36 58.0 N, 87 40.3 W, at 18:25:32 UT, with the sun 63.9 degrees up.
  const Heavens sky =
      heavens_at(Earth({36.9667, -87.6717, 0}), dvec3(0), utc("2017-08-21T18:25:32Z"));
  const double off = degrees_between(sky.toward_sun, sky.toward_moon);
  std::cout << "the moon is " << off << " degree off\n";
  EXPECT_LT(off, 0.02);
  EXPECT_NEAR(glm::degrees(std::asin(sky.toward_moon.y)), 63.9, 0.1);
  EXPECT_NEAR(glm::degrees(sky.moon_radius_rad), 0.2715, 0.002);
}

TEST(Moments, AreReadWithTheirZoneOrAsLocalSolarTime) {
  EXPECT_EQ(utc("2001-09-09T01:46:40Z"), 1e9);
  EXPECT_EQ(utc("2001-09-09 07:16:40+05:30"), 1e9);
  EXPECT_EQ(parse_moment("6:00")->utc_s(1e9, -90), utc("2001-09-08T12:00Z"));
  for (const char* bad : {"", "24:00", "12", "12:5", "2026-02-30T00:00Z", "2026-01-01T00:00",
                          "0000-01-01T00:00Z", "12:00pm"})
    EXPECT_FALSE(parse_moment(bad)) << bad;
}

TEST(Earth, MistakesInItsTablesAreNamedWithTheirLines) {
  for (const auto& [text, message] : std::vector<std::pair<std::string, const char*>>{
           {"\nearth.origin = [95, 0, 0]", "s:2: \"origin\" is [latitude"},
           {"earth = { origin = [0, 0, 0], time = 2026-01-01T10:00:00 }", "with its zone"},
           {"camera.geodetic = [0, 0, 0]", "needs the scene to have an [earth]"},
           {"[[cloud]]\nbase = 1", "needs the scene to have an [earth]"},
           {flat_earth + "sky.zenith = [0, 0, 0]", R"("sky" has no effect beside "earth")"},
           {flat_earth + "cloud = [{ base = 500, top = 400 }]",
            "\"top\" must be a number from 510"},
           {"earth.origin = [0, 0, 0]\nterrain.elevation = 'gone.tif'",
            "s:2: gone.tif: there is no such file"},
           {"light = [{ flash = 0.1 }]", "needs a \"period\""},
           {"light = [{ grid = { count = [1000, 1000, 2], spacing = [1, 1, 1] } }]",
            "limit of 1000000"},
           {"emitter = [{ kind = 'smoke', rate = 9000 }]", "limit is 100000"}}) {
    EXPECT_THAT(error_of([&text = text] { (void)parse_scene(text, "s"); }), HasSubstr(message));
  }
}

TEST(Globe, TheHorizonDipsAsItsCurvatureSays) {
  // Looking east along the equator, whose radius is the ellipsoid's longer one.
  const double dip_deg = glm::degrees(std::acos(6'378'137.0 / 6'388'137));
  const std::string scene =
      flat_earth +
      fmt::format("camera = {{ geodetic = [0, 0, 10000], orientation = [90, {}, 0] }}\n", -dip_deg);
  display::Rig rig = telescope(100, 2);
  rig.outputs[0].samples = 1;
  const Scene read = parse_scene(scene, "");
  const display::HeadlessContext context;
  Renderer renderer(read, Culling::occlusion, {.quality = Quality::low});
  renderer.begin_frame(Simulation(read, rig).step(0));
  std::vector<float> depths;
  display::Output(rig, 0).draw({}, [&](const display::TileView& tile) {
    renderer.draw(tile);
    depths.resize(std::size_t{100} * 100);
    glReadPixels(0, 0, 100, 100, GL_DEPTH_COMPONENT, GL_FLOAT, depths.data());
  });
  // Half of the picture is ground, to within one row of 0.02 degree.
  EXPECT_NEAR(static_cast<double>(std::ranges::count(depths, 0.0F)), 5000, 100);
}

TEST(Globe, ACockpitHoldsStillAndFarPlatesKeepTheirOrderOnTheOtherSideOfTheWorld) {
  const Scene scene = parse_scene(flat_earth + R"(
      camera.parent = 'ship'
      model = [{ name = 'red', shape = 'box', color = [1, 0, 0], unlit = true },
               { name = 'blue', shape = 'box', color = [0, 0, 1], unlit = true }]
      entity = [{ name = 'ship', path = 'p' },
                { parent = 'ship', model = 'red', position = [0, -0.02, -0.1], orientation = [20, 30, 10], scale = 0.01 },
                { parent = 'ship', model = 'red', position = [0, 60000, -200000], scale = [40000, 40000, 0.5] },
                { parent = 'ship', model = 'blue', position = [0, 60000, -200005], scale = [39000, 39000, 0.5] }]
      [[path]]
      name = 'p'
      keys = [{ time = 0, geodetic = [-41.3, 174.8, 12000], orientation = [10, 20, 5] },
              { time = 60, geodetic = [-41.2, 174.9, 12100], orientation = [40, 25, -5] }])",
                                  "");
  const auto reds = [&](double time_s) {
    Picture picture = render_outputs(telescope(200, 60), scene,
                                     {.camera = {}, .start_s = time_s, .quality = Quality::low})[0];
    for (glm::u8vec4& pixel : picture.pixels) pixel = glm::u8vec4(pixel.r > pixel.g + 30 ? 255 : 0);
    return picture;
  };
  const Picture first = reds(1);
  const auto is_set = [](glm::ivec3 c) { return c.r > 0; };
  EXPECT_GT(count_pixels(cropped(first, {80, 115}, {40, 40}), is_set), 300U);
  EXPECT_EQ(count_pixels(cropped(first, {85, 33}, {30, 30}), is_set), 900U);
  for (const double time_s : {1.016, 33.3}) EXPECT_LE(pixels_differing(reds(time_s), first), 1U);
}

TEST(Globe, TheSunAndTheMoonAreDrawnWhereTheyAreAndTheMoonIsLitOnTheSunsSide) {
  // A crescent in the west, after sunset.
  const char* time = "2026-03-23T19:00:00Z";
  const Heavens sky = heavens_at(Earth({0, 0, 0}), dvec3(0), utc(time));
  const dvec3 aim = display::degrees_toward(sky.toward_moon);
  const Picture moon =
      draw(telescope(64, 1),
           replaced(flat_earth, "2026-03-20T12:07:00Z", time) +
               fmt::format("camera = {{ position = [0, 2, 0], orientation = [{}, {}, 0] }}", aim.x,
                           aim.y));
  const auto bright = [](glm::ivec3 c) { return c.r > 180; };
  const double lit = (1 - glm::dot(sky.toward_sun, sky.toward_moon)) / 2;
  const double disc = std::numbers::pi * std::pow(glm::degrees(sky.moon_radius_rad) * 64, 2);
  EXPECT_NEAR(static_cast<double>(count_pixels(moon, bright)), lit * disc, 0.08 * disc);
  EXPECT_GT(count_pixels(cropped(moon, {0, 32}, {64, 32}), bright),
            4 * count_pixels(cropped(moon, {0, 0}, {64, 32}), bright));

  const Picture sun = draw(
      telescope(64, 4), flat_earth + "camera = { position = [0, 2, 0], orientation = [0, 90, 0] }");
  EXPECT_GT(sun.at(32, 32).r, 250);
  EXPECT_LT(sun.at(32, 8).r, 235);
}

TEST(Globe, TheSkyIsBlueByDayRedOverTheSunsetAndDarkerAtEachStep) {
  const auto sky_at = [](const char* time) {
    return draw(square_wall(64),
                replaced(flat_earth, "12:07:00Z", std::string(time) + ":00Z, stars = false") +
                    "camera = { position = [0, 2, 0], orientation = [270, 0, 0] }");
  };
  const Picture noon = sky_at("12:07");
  const Picture dusk = sky_at("18:16");
  const Picture night = sky_at("23:00");
  EXPECT_GT(noon.at(32, 2).b, noon.at(32, 2).r + 40);
  EXPECT_GT(dusk.at(32, 31).r, dusk.at(32, 31).b + 40);
  EXPECT_GT(dusk.at(32, 2).b, dusk.at(32, 2).r);
  EXPECT_GT(noon.at(32, 60).g, dusk.at(32, 60).g + 30);
  EXPECT_GT(dusk.at(32, 60).g, night.at(32, 60).g + 5);
  EXPECT_EQ(count_pixels(night, [](glm::ivec3 c) { return c.r > c.b + 5 || c.b > 70; }), 0U);
}

}  // namespace
}  // namespace cupola::test
