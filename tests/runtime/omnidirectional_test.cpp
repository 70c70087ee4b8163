#include <gtest/gtest.h>

#include "runtime/drawing.hpp"
#include "support/gltf.hpp"
#include "support/reference_optics.hpp"

namespace cupola::runtime {
namespace {

/// Four pixels a degree, with the left eye on top, and eyes 0.2 m apart.
display::Rig panorama(const std::string& more = "") {
  return display::parse_rig(
      "viewer.eye_separation = 0.2\n[[output]]\nname = 'o'\ntype = 'equirectangular'\nsize = "
      "[1440, 1440]\n"
      "stereo = 'top_bottom'\nomnidirectional = true\n" +
          more,
      "");
}

/// How many degrees of arc farther right the left eye sees the light than the right eye does.
double disparity(const test::Picture& both, double elevation = 0) {
  const auto centre = [&](int top) {
    return test::centre_of_light(test::cropped(both, {0, top}, {1440, 720})).value();
  };
  EXPECT_NEAR(centre(0).y, centre(720).y, 0.2);
  return (centre(0).x - centre(720).x) / 4 * std::cos(glm::radians(elevation));
}

double disparity_of_ball(double azimuth, double elevation, double range_m,
                         const std::string& more = "") {
  const glm::dvec3 at =
      test::reference_rotation(azimuth, elevation, 0) * glm::dvec3(0, 0, -range_m);
  return disparity(
      test::draw(
          panorama(more),
          test::darkness +
              fmt::format("model = [{{ name = 'ball', shape = 'sphere', unlit = true }}]\n"
                          "entity = [{{ model = 'ball', position = [{}, {}, {}], scale = {} }}]",
                          at.x, at.y, at.z, range_m / 30)),
      elevation);
}

/// Of two eyes 0.2 m apart that face a point.
double parallax_at(double range_m) { return 2 * glm::degrees(std::atan(0.1 / range_m)); }

TEST(Omnidirectional, DepthIsRightWhicheverWayTheAudienceTurns) {
  for (const double azimuth : {0, 45, 90, 150, -120})
    EXPECT_NEAR(disparity_of_ball(azimuth, 0, 3), parallax_at(3), 0.04) << azimuth;
}

TEST(Omnidirectional, ItFadesTowardTheZenith) {
  EXPECT_GT(disparity_of_ball(70, 30, 3), 0.9 * parallax_at(3));
  EXPECT_LT(disparity_of_ball(70, 84, 3), 0.3 * parallax_at(3));
}

TEST(Omnidirectional, OnAScreenParallaxIsZeroAtTheScreenAndReversedBeyondIt) {
  EXPECT_NEAR(disparity_of_ball(100, 0, 5, "radius = 5"), 0, 0.04);
  EXPECT_NEAR(disparity_of_ball(100, 0, 500, "radius = 5"), parallax_at(500) - parallax_at(5),
              0.04);
}

TEST(Omnidirectional, TheMiddleOfALongEdgeHasTheDepthOfWhereItIs) {
  // A plank 30 m long passes 2 m to the right. Its corners, far away, have almost no parallax, but
  // the mark at its middle lies straight beside the viewer.
  const test::Scratch scratch;
  test::Picture mark({2000, 1}, {0, 0, 0, 255});
  for (const int x : {999, 1000}) mark.at(x, 0) = glm::u8vec4(255);
  display::write_png(scratch / "mark.png", mark);
  scratch.write("plank.gltf", test::gltf_of({{test::unlit(R"("baseColorTexture": {"index": 0})")}},
                                            {"mark.png"}));
  const test::Picture picture = test::draw(panorama(),
                                           test::darkness +
                                               "model = [{ name = 'm', file = 'plank.gltf' }]\n"
                                               "entity = [{ model = 'm', position = [2, 0, 0], "
                                               "orientation = [90, 0, 0], scale = [15, 0.1, 1] }]",
                                           scratch / "s.toml");
  EXPECT_NEAR(disparity(picture), parallax_at(2), 0.08);
}

TEST(Omnidirectional, TwoDifferentTilingsGiveOnePictureWithAndWithoutCulling) {
  const auto dome = [](int yaw, Culling culling) {
    const auto rig = display::parse_rig(
        fmt::format(
            "viewer.eye_separation = 0.5\noutput = [{{ name = 'o', type = 'equirectangular', size "
            "= [720, 240], vertical = 120, "
            "eye = 'left', omnidirectional = true, radius = 5, orientation = [{}, 0, 0] }}]",
            yaw),
        "");
    return test::draw(rig, "city.buildings = 200\ncamera.position = [2, 2, 40]", "s.toml",
                      {.camera = {}, .culling = culling});
  };
  const test::Picture straight = dome(0, Culling::occlusion);
  EXPECT_LE(test::pixels_differing(straight, dome(0, Culling::none)), 2U);
  const test::Picture turned = dome(35, Culling::occlusion);
  // Resampling changes edges a little. An eye out of place would move near things by pixels.
  EXPECT_LT(test::pixels_differing(test::cropped(straight, {70, 0}, {650, 240}),
                                   test::cropped(turned, {0, 0}, {650, 240}), 50),
            650U * 240 / 500);
}

}  // namespace
}  // namespace cupola::runtime
