#include "cupola/runtime/simulation.hpp"

#include "runtime/drawing.hpp"
#include "sim/particles.hpp"

namespace cupola::test {
namespace {

using namespace runtime;

Picture quick(const display::Rig& rig, const std::string& scene, double time_s = 0) {
  return draw(rig, scene, "s.toml", {.camera = {}, .start_s = time_s, .quality = Quality::low});
}

/// Undoes the curve that rolls highlights off above 0.55, as docs/world.md gives it.
double before_toning(double shown) {
  return shown <= 0.55 ? shown : 0.55 + 0.45 * (shown - 0.55) / (1 - shown);
}

TEST(Visibility, ABlackThingAtThatRangeHasFivePerCentOfContrastAgainstTheHorizon) {
  for (const double range_m : {200.0, 3000.0, 15'000.0}) {
    const Picture picture = quick(
        telescope(64, 0.5),
        flat_earth +
            fmt::format(
                "fog.visibility = {0}\ncamera.position = [0, 2, 0]\nmodel = [{{ name = 'm', shape "
                "= 'box', color = [0, 0, 0], unlit = true }}]\n"
                "entity = [{{ model = 'm', position = [-500, 0, -{0}], scale = [1000, 1000, 1] }}]",
                range_m));
    const double contrast = 1 - before_toning(light_of(picture.at(20, 30)).g) /
                                    before_toning(light_of(picture.at(44, 30)).g);
    EXPECT_NEAR(contrast, 0.05, 0.015) << range_m;
  }
}

const std::string marker =
    "model = [{ name = 'm', shape = 'box', color = [1, 0, 0], unlit = true }]\n";

bool shows_red(const Picture& picture) {
  return count_pixels(picture, [](glm::ivec3 c) { return c.r > c.g + 40; }) > 0;
}

TEST(GroundFog, HidesWhatIsInItAndNotWhatRisesAboveIt) {
  const auto sees_tower_of = [](int height_m) {
    return shows_red(quick(
        telescope(64, 30),
        flat_earth + marker +
            fmt::format(
                "fog.ground = {{ top = 60, visibility = 150 }}\ncamera.position = [0, 150, 0]\n"
                "entity = [{{ model = 'm', position = [0, 0, -1000], scale = [99, {}, 99] }}]",
                2 * height_m)));
  };
  EXPECT_FALSE(sees_tower_of(30));
  EXPECT_TRUE(sees_tower_of(100));
}

TEST(Clouds, CoverTheirShareOfTheGroundFromAbove) {
  for (const double cover : {0.3, 0.7}) {
    const Picture picture =
        quick(telescope(128, 120),
              all_sea + marker +
                  fmt::format("camera = {{ position = [0, 9000, 0], orientation = [0, -89, 0] "
                              "}}\ncloud = [{{ base = 1000, top = 1600, cover = {} }}]\n"
                              "entity = [{{ model = 'm', scale = [50000, 9, 50000] }}]",
                              cover));
    EXPECT_NEAR(
        static_cast<double>(count_pixels(picture, [](glm::ivec3 c) { return c.g > c.r * 0.75; })) /
            (128 * 128),
        cover, 0.1);
  }
}

TEST(Clouds, CanBeFlownThrough) {
  const auto from = [](int height_m, int ahead_m, int pitch_deg) {
    return quick(
        telescope(32, 20),
        flat_earth + marker +
            fmt::format("cloud = [{{ base = 1000, top = 1600, cover = 1 }}]\n"
                        "camera = {{ parent = 'ship' }}\nentity = [{{ name = 'ship', position = "
                        "[0, {0}, 0], orientation = [0, {2}, 0] }},"
                        "{{ parent = 'ship', model = 'm', position = [0, 0, -{1}], scale = {3} }}]",
                        height_m, ahead_m, pitch_deg, ahead_m / 8.0));
  };
  EXPECT_TRUE(shows_red(from(800, 1500, 0))) << "under the base";
  EXPECT_FALSE(shows_red(from(800, 1500, 80))) << "up through it";
  EXPECT_TRUE(shows_red(from(1100, 10, 0))) << "a wing tip within it";
  EXPECT_FALSE(shows_red(from(1100, 1500, 0))) << "traffic within it";
  EXPECT_TRUE(shows_red(from(1800, 1500, 0))) << "on top";
}

TEST(Precipitation, RainFallsInStreaksThatLeanWithTheWindAndSnowInFlakes) {
  const auto lean_of = [](const std::string& weather) {
    const Picture picture =
        quick(telescope(256, 40),
              "sun.color = [0, 0, 0]\nsky = { zenith = [2, 2, 2], horizon = [2, 2, 2] }\n"
              "model = [{ name = 'm', shape = 'box', color = [0, 0, 0], unlit = true }]\n"
              "entity = [{ model = 'm', position = [0, 0, -30], scale = [99, 99, 1] }]\n" +
                  weather);
    // How alike the picture is to itself four pixels straight down, and down to the right.
    glm::dvec3 alike(0);
    for (int i = 0; i < 250 * 250; ++i) {
      const auto at = [&](int x, int y) {
        return light_of(picture.at(i % 250 + x, i / 250 + y)).g;
      };
      alike += at(0, 0) * glm::dvec3(at(0, 4), at(4, 4), at(0, 0));
    }
    EXPECT_GT(alike.z, 1);
    return glm::dvec2(alike) / alike.z;
  };
  const glm::dvec2 still = lean_of("precipitation.rain = 0.3");
  const glm::dvec2 blown = lean_of("precipitation.rain = 0.3\nwind = { from = 270, speed = 8 }");
  EXPECT_GT(still.x, still.y + 0.4);
  EXPECT_GT(blown.y, blown.x + 0.4);
  EXPECT_LT(lean_of("precipitation.snow = 0.3").x, still.x - 0.3);
}

TEST(Particles, SmokeRisesAndDriftsDownwindAndATrailLiesAlongItsFlight) {
  const Scene scene = parse_scene(R"(
      wind = { from = 270, speed = 10 }
      path = [{ name = 'p', interpolation = 'linear', keys = [{ time = 0, position = [0, 9000, 0] }, { time = 100, position = [0, 9000, -20000] }] }]
      entity = [{ name = 'jet', path = 'p' }]
      emitter = [{ kind = 'smoke', rate = 5, life = 10, rise = 2, size = [0.01, 0.01] },
                 { kind = 'trail', parent = 'jet', rate = 5, life = 20, size = [0.01, 0.01] }])",
                                  "");
  const SceneState state = Simulation(scene, square_wall(8)).step(50.1);
  const std::vector<Puff> puffs = puffs_in(scene, state, place_entities(state), glm::dvec3(0));
  ASSERT_EQ(puffs.size(), 150U);
  for (const Puff& puff : puffs) {
    const double age_s = puff.position.x / 10;
    const glm::dvec2 expected =
        puff.position.y > 1000 ? glm::dvec2(9000, -200 * (50.1 - age_s)) : glm::dvec2(2 * age_s, 0);
    EXPECT_LT(
        glm::distance(glm::dvec2(puff.position.y, puff.position.z - puff.stretch.z), expected),
        0.2);
  }
}

TEST(Particles, FireGlowsInTheDarkAndSmokeOnlyHides) {
  const std::string scene = darkness + "camera.position = [0, 2, 12]\n";
  const glm::dvec3 fire =
      total_light(quick(square_wall(64), scene + "emitter = [{ kind = 'fire' }]"));
  EXPECT_GT(fire.r, 20);
  EXPECT_GT(fire.r, 3 * fire.b);
  const std::string both =
      "emitter = [{ kind = 'fire' }, { kind = 'smoke', position = [0, 0, 5], rise = 0.3, size = "
      "[3, 3] }]";
  EXPECT_LT(total_light(quick(square_wall(64), scene + both)).r, fire.r / 2);
}

TEST(Sea, MirrorsMoreOfTheSkyAtALowAngleAndItsWavesMove) {
  const std::string scene =
      replaced(all_sea, "12:07", "08:00") +
      "wind.speed = 3\ncamera = { position = [0, 20, 0], orientation = [270, -40, 0] }";
  const Picture picture = quick(square_wall(128), scene);
  EXPECT_GT(total_light(cropped(picture, {0, 12}, {128, 8})).r,
            4 * total_light(cropped(picture, {0, 110}, {128, 8})).r);
  EXPECT_GT(pixels_differing(picture, quick(square_wall(128), scene, 1), 2), 1000U);
}

TEST(Sea, GlintsWhereItMirrorsTheSunAndMoreWidelyInAWind) {
  const auto glint = [](int wind_m_s) {
    // At 15:07 the sun is due west and 45 degrees up.
    Picture picture =
        quick(square_wall(128), replaced(all_sea, "12:07", "15:07") +
                                    fmt::format("wind.speed = {}\ncamera = {{ position = [0, 3000, "
                                                "0], orientation = [270, -45, 0] }}",
                                                wind_m_s));
    for (glm::u8vec4& pixel : picture.pixels)
      pixel = glm::u8vec4(pixel.r > 130 && pixel.r > pixel.b - 10 ? 255 : 0);
    return cropped(picture, {0, 16}, {128, 112});
  };
  const Picture calm = glint(0);
  EXPECT_LT(glm::distance(centre_of_light(calm).value(), {64, 48}), 3);
  EXPECT_GT(total_light(glint(4)).r, 2 * total_light(calm).r);
}

}  // namespace
}  // namespace cupola::test
