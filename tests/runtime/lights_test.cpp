#include <algorithm>

#include "cupola/display/headless_context.hpp"
#include "cupola/runtime/simulation.hpp"

#include "runtime/drawing.hpp"

namespace cupola::test {
namespace {

using namespace runtime;
using glm::dvec3;

/// Many pictures of one scene, which is prepared only once.
class Shoot {
 public:
  Shoot(display::Rig rig, const std::string& scene)
      : rig_(std::move(rig)),
        scene_(parse_scene(scene, "s.toml")),
        output_(rig_, 0),
        renderer_(scene_, Culling::occlusion, {Quality::medium, pixel_angle_of(rig_)}) {}

  Picture from(dvec3 position, dvec3 orientation = dvec3(0), double time_s = 0) {
    renderer_.begin_frame(
        Simulation(scene_, rig_, Pose{position, display::rotation_from_degrees(orientation)})
            .step(time_s));
    output_.draw({}, [&](const display::TileView& tile) { renderer_.draw(tile); });
    return output_.read_picture();
  }

 private:
  display::HeadlessContext context_;
  display::Rig rig_;
  Scene scene_;
  display::Output output_;
  Renderer renderer_;
};

TEST(LightPoints, DoNotShimmerAsTheyCrossPixelsAndFadeSteadilyWithRange) {
  Shoot shoot(telescope(32, 4), darkness + "light = [{ intensity = 300, color = [1, 0.5, 0] }]");
  std::vector<double> totals;
  totals.reserve(16);
  for (int i = 0; i < 16; ++i)
    totals.push_back(total_light(shoot.from({i * 0.11, i * 0.07, 500})).r);
  std::cout << "light points vary by " << std::ranges::max(totals) / std::ranges::min(totals) - 1
            << '\n';
  EXPECT_LT(std::ranges::max(totals), 1.04 * std::ranges::min(totals));
  const dvec3 colour = total_light(shoot.from({0, 0, 500}));
  EXPECT_NEAR(colour.g / colour.r, 0.5, 0.02);
  double before = HUGE_VAL;
  for (const double range_m : {100, 300, 1000, 3000, 5000}) {
    const double now = total_light(shoot.from({0, 0, range_m})).r;
    EXPECT_THAT(now, testing::AllOf(testing::Gt(0), testing::Lt(before))) << range_m;
    before = now;
  }
  EXPECT_EQ(total_light(shoot.from({0, 0, 9000})).r, 0);
}

TEST(LightPoints, ShineOnlyWithinTheirBeam) {
  Shoot shoot(square_wall(64),
              darkness + "light = [{ orientation = [90, 0, 0], aim = [0, 10], beam = [40, 10] }]");
  const auto from = [&](double yaw, double pitch) {
    return total_light(
               shoot.from(display::rotation_from_degrees({yaw, pitch, 0}) * dvec3(0, 0, -300),
                          {yaw + 180, -pitch, 0}))
        .r;
  };
  EXPECT_GT(from(90, 10), 1);
  EXPECT_NEAR(from(100, 12), from(90, 10), 0.1);
  for (const glm::dvec2 outside : {glm::dvec2(270, 10), {120, 10}, {90, 2}, {90, 18}})
    EXPECT_EQ(from(outside.x, outside.y), 0);
}

TEST(LightPoints, FlashInSequenceAtAnyTime) {
  Shoot shoot(square_wall(100),
              darkness +
                  "light = [{ position = [-60, 0, -100], period = 2, flash = 0.1, sequence = 0.2,"
                  "grid = { count = [5, 1, 1], spacing = [30, 0, 0] } }]");
  for (int i = 0; i < 5; ++i)
    EXPECT_NEAR(centre_of_light(shoot.from(dvec3(0), dvec3(0), 1e7 + 0.05 + 0.2 * i)).value().x,
                20 + 15 * i, 0.2);
  EXPECT_EQ(total_light(shoot.from(dvec3(0), dvec3(0), 0.15)).r, 0);
}

TEST(LightPoints, ShowThroughFogBeyondSurfacesButNotThroughAWall) {
  const std::string scene =
      "fog.visibility = 400\nsun.color = [0, 0, 0]\nsky = { zenith = [0.1, 0.1, 0.1], horizon = "
      "[0.1, 0.1, 0.1], ground = [0.1, 0.1, 0.1] }\n"
      "model = [{ name = 'm', shape = 'box', color = [0, 1, 0], unlit = true }]\n"
      "light = [{ position = [0, 0, -800], color = [1, 0, 0], intensity = 20000 }]\n";
  const Picture open =
      draw(telescope(64, 8),
           scene + "entity = [{ model = 'm', position = [30, 0, -1000], scale = 30 }]");
  EXPECT_GT(count_pixels(open, [](glm::ivec3 c) { return c.r > c.g + 20; }), 0U);
  EXPECT_EQ(count_pixels(open, [](glm::ivec3 c) { return c.g > c.r + 1; }), 0U);
  const Picture walled =
      draw(telescope(64, 8),
           scene + "entity = [{ model = 'm', position = [0, 0, -785], scale = [30, 30, 1] }]");
  EXPECT_EQ(count_pixels(walled, [](glm::ivec3 c) { return c.r > c.g + 1; }), 0U);
}

TEST(LightPoints, AHundredThousandAreAllDrawn) {
  const auto total = [](const char* count) {
    return total_light(draw(square_wall(1024), darkness +
                                                   "light = [{ position = [-400, -250, -1000], "
                                                   "intensity = 30, grid = { count = " +
                                                   count + ", spacing = [2, 2, 0] } }]"))
        .r;
  };
  // Faint lights add. The four quarters of the grid lie alike about the line of sight.
  EXPECT_NEAR(total("[400, 250, 1]") / total("[200, 125, 1]"), 4, 0.1);
}

const std::string runway_at_night =
    replaced(flat_earth, "12:07", "00:07") + "runway = [{ heading = 0, length = 2000 }]\n";

TEST(Runway, ItsPapiShowsOneMoreWhiteAtEachOfItsAngles) {
  Shoot shoot(telescope(256, 2), runway_at_night);
  // ICAO sets the units of a 3 degree slope at 2 30', 2 50', 3 10' and 3 30'.
  for (const auto& [minutes, whites] :
       {std::pair(147, 0), {153, 1}, {167, 1}, {173, 2}, {187, 2}, {193, 3}, {207, 3}, {213, 4}}) {
    const double slope_deg = minutes / 60.0;
    const Picture picture =
        shoot.from({-51, 0.9 + 1500 * std::tan(glm::radians(slope_deg)), 1200}, {0, -slope_deg, 0});
    for (int unit = 0; unit < 4; ++unit) {
      const double across = (-13.5 + 9 * unit) / 1500 / std::tan(glm::radians(1.0));
      const glm::u8vec4 light = picture.at(static_cast<int>(128 + 128 * across), 128);
      EXPECT_GT(light.r, 200);
      EXPECT_EQ(light.g > 150, unit < whites)
          << "at " << minutes << " minutes, light " << unit << " from the left";
    }
  }
}

TEST(Runway, HasItsMarkingsAndItsLightsWhereTheyBelong) {
  const Picture day = Shoot(telescope(400, 2 * glm::degrees(std::atan(0.05))),
                            flat_earth + "runway = [{ heading = 0 }]")
                          .from({0, 1000, -50}, {0, -90, 0});
  // Four pixels to the metre, with the threshold at the bottom.
  const auto painted = [&](double across_m, double along_m) {
    return day.at(static_cast<int>(200 + 4 * across_m), static_cast<int>(400 - 4 * along_m)).g >
           180;
  };
  int stripes = 0;
  for (int i = -84; i < 84; ++i)
    stripes += painted(i / 4.0, 20) && !painted((i - 1) / 4.0, 20) ? 1 : 0;
  EXPECT_EQ(stripes, 12) << "as a runway 45 m wide has";
  EXPECT_TRUE(painted(0, 80) && painted(22, 80) && !painted(10, 80) && !painted(0, 42));
  // Its number is 36: the 3 is open on the left, and the 6 at its upper right.
  EXPECT_TRUE(painted(-1.6, 54.5) && !painted(-3.8, 54.5) && painted(1.6, 54.5) &&
              !painted(3.8, 54.5));

  Shoot night(telescope(200, 30), runway_at_night);
  const auto green = [](glm::ivec3 c) { return c.g > 150 && c.g > c.r + 60; };
  const Picture final_approach =
      night.from({0, 40, 500}, {0, -glm::degrees(std::atan(40 / 500.0)), 0});
  EXPECT_GT(count_pixels(cropped(final_approach, {80, 97}, {40, 6}), green), 20U);
  EXPECT_EQ(count_pixels(final_approach, green),
            count_pixels(cropped(final_approach, {78, 95}, {44, 10}), green));
  EXPECT_GT(final_approach.at(100, 143).b, 150) << "the crossbar at 300 m";
}

const std::string floor_from_above =
    "sky = { zenith = [0, 0, 0], horizon = [0, 0, 0], ground = [0, 0, 0] }\n"
    "camera = { position = [0, 10, 0], orientation = [0, -90, 0] }\n"
    "model = [{ name = 'floor', shape = 'plane', color = [0.5, 0.5, 0.5], roughness = 1 }, { name "
    "= 'box', shape = 'box' }]\n";

TEST(Shadows, FallWhereGeometrySaysWithSoftEdgesAndFromCastersOutOfView) {
  for (const Quality quality : {Quality::low, Quality::medium, Quality::high}) {
    // The sun is 45 degrees up to the east, so a slab 30 m up shades the floor from x = 0 eastward.
    const Picture picture =
        draw(square_wall(400),
             floor_from_above +
                 "sun = { azimuth = 90, elevation = 45, color = [1, 1, 1], shadows = true }\n"
                 "entity = [{ model = 'floor', scale = 99 }, { model = 'floor', position = [50, "
                 "30, 0], scale = 40 }]",
             "s.toml", {.camera = {}, .quality = quality});
    const Picture row = cropped(picture, {0, 200}, {400, 1});
    const int lit = row.at(100, 0).r;
    EXPECT_GT(lit, 140);
    EXPECT_EQ(row.at(300, 0).r, 0);
    EXPECT_EQ(count_pixels(cropped(picture, {0, 0}, {150, 400}),
                           [&](glm::ivec3 c) { return c.r < lit - 8; }),
              0U)
        << "the floor does not shade itself";
    EXPECT_NEAR(
        static_cast<double>(count_pixels(row, [&](glm::ivec3 c) { return c.r > lit * 0.73; })), 200,
        quality == Quality::low ? 24 : 8);
    EXPECT_GE(count_pixels(row, [&](glm::ivec3 c) { return c.r > 10 && c.r < lit - 10; }), 2U);
  }
}

TEST(Lamps, FollowTheInverseSquareAndCosineLawsWithinTheirBeam) {
  const std::string scene =
      floor_from_above + "sun.color = [0, 0, 0]\nentity = [{ model = 'floor', scale = 99 }]\n";
  // 2500 cd from 5 m is 100 lux, the white of such a scene.
  const Picture point =
      draw(square_wall(201), scene + "lamp = [{ position = [0, 5, 0], intensity = 2500 }]");
  EXPECT_THAT(point.at(100, 100), Shows(0.5, 0.5, 0.5));
  const double oblique = 0.5 * std::pow(std::sqrt(0.5), 3);
  EXPECT_THAT(point.at(150, 100), Shows(oblique, oblique, oblique));
  const Picture spot = draw(square_wall(201), scene +
                                                  "lamp = [{ position = [0, 5, 0], intensity = "
                                                  "2500, orientation = [0, -90, 0], beam = 90 }]");
  EXPECT_THAT(spot.at(100, 100), Shows(0.5, 0.5, 0.5));
  EXPECT_THAT(spot.at(150, 100), Shows(oblique / 2, oblique / 2, oblique / 2));
  EXPECT_EQ(spot.at(195, 100).r, 0);
}

TEST(SkyImage, IsSeenAndMirroredTheRightWayRoundFromOnePictureOrSix) {
  const Scratch scratch;
  const std::array<glm::ivec3, 6> colours{
      {{255, 0, 0}, {0, 255, 255}, {0, 255, 0}, {255, 0, 255}, {0, 0, 255}, {255, 255, 0}}};
  const std::array<dvec3, 6> looks{
      {{90, 0, 0}, {-90, 0, 0}, {0, 90, 0}, {0, -90, 0}, {0, 0, 0}, {180, 0, 0}}};
  Picture panorama({64, 32}, glm::u8vec4(0));
  for (int i = 0; i < 64 * 32; ++i) {
    const std::size_t side =
        std::array<std::size_t, 5>{5, 1, 4, 0, 5}[static_cast<std::size_t>(i % 64 + 8) / 16];
    panorama.at(i % 64, i / 64) = {colours[i / 64 < 8 ? 2 : i / 64 >= 24 ? 3 : side], 255};
  }
  display::write_png(scratch / "all.png", panorama);
  std::string six;
  for (std::size_t i = 0; i < 6; ++i) {
    display::write_png(scratch / fmt::format("{}.png", i), Picture({8, 8}, {colours[i], 255}));
    six += fmt::format("'{}{}.png',", (scratch / "").string(), i);
  }
  for (const std::string& image : {"'" + (scratch / "all.png").string() + "'", '[' + six + ']'}) {
    Shoot shoot(telescope(33, 20),
                "sun.color = [0, 0, 0]\nsky.image = " + image +
                    "\nentity = [{ model = 'm', position = [0, 0, -50], scale = 4 }]\n"
                    "model = [{ name = 'm', shape = 'box', color = [0.7, 0.7, 0.7], metallic = 1, "
                    "roughness = 0 }]");
    for (std::size_t i = 0; i < 6; ++i)
      EXPECT_EQ(glm::ivec3(shoot.from(dvec3(0), looks[i]).at(3, 16)), colours[i]) << image << i;
    EXPECT_THAT(shoot.from(dvec3(0)).at(16, 16), Shows(0.7, 0.7, 0.0))
        << "the mirror shows what is behind the viewer";
  }
}

}  // namespace
}  // namespace cupola::test
