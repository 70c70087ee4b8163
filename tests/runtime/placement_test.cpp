#include <gtest/gtest.h>

#include "runtime/drawing.hpp"
#include "support/gltf.hpp"
#include "support/reference_optics.hpp"

namespace cupola::runtime {
namespace {

/// A dark world with one white ball, and the room at `camera`.
std::string ball_at(glm::dvec3 position, double diameter_m, glm::dvec3 camera,
                    const std::string& angles = "0, 0, 0") {
  return test::darkness +
         fmt::format(
             "camera = {{ position = [{}, {}, {}], orientation = [{}] }}\n"
             "model = [{{ name = 'ball', shape = 'sphere', unlit = true, color = [0.7, 0.7, 0.7] "
             "}}]\n"
             "entity = [{{ model = 'ball', position = [{}, {}, {}], scale = {} }}]\n",
             camera.x, camera.y, camera.z, angles, position.x, position.y, position.z, diameter_m);
}

class Placement : public testing::TestWithParam<test::ReferenceOutput> {};

TEST_P(Placement, ASmallObjectIsDrawnAtThePixelWhoseRayPointsAtIt) {
  const test::ReferenceOutput& output = GetParam();
  const display::Rig rig = display::parse_rig(output.rig("position = [0.4, 0.3, -0.2]"), "");
  const glm::dvec3 eye(0.4, 0.3, -0.2);
  const glm::dvec3 camera(100, -20, 3000);
  int found = 0;
  for (const glm::dvec2 uv : {glm::dvec2(0.5, 0.5), {0.31, 0.37}, {0.72, 0.44}, {0.58, 0.69}}) {
    const auto ray = output.ray(uv, eye);
    const auto beside = output.ray(uv + glm::dvec2(4.0 / output.size.x, 0), eye);
    if (!ray || !beside) continue;
    // Near enough that a misplaced eye would show.
    constexpr double range_m = 3;
    const glm::dvec3 place =
        camera + test::reference_rotation(40, -25, 15) * (eye + *ray * range_m);
    const auto centre = test::centre_of_light(test::draw(
        rig, ball_at(place, range_m * glm::distance(*ray, *beside), camera, "40, -25, 15")));
    EXPECT_LT(glm::distance(centre.value(), uv * glm::dvec2(output.size)), 0.25);
    ++found;
  }
  EXPECT_GE(found, 3);
}

INSTANTIATE_TEST_SUITE_P(Outputs, Placement, testing::ValuesIn(test::reference_outputs()),
                         testing::PrintToStringParamName());

TEST(ScenePlacement, PutsTheSceneInTheRoomAsTheRigSays) {
  display::Rig rig = test::square_wall(200);
  rig.scene = {{0.2, 0.1, -3}, display::rotation_from_degrees({20, 10, 30}), 2};
  const glm::dvec3 in_room = test::reference_rotation(20, 10, 30) *
                             (glm::dvec3(0.2, 0.1, -3) + 2.0 * glm::dvec3(0.3, -0.2, 0.4));
  const auto centre =
      test::centre_of_light(test::draw(rig, ball_at({0.3, -0.2, 0.4}, 0.05, glm::dvec3(0))));
  EXPECT_LT(glm::distance(centre.value(),
                          100.0 + glm::dvec2(100, -100) * glm::dvec2(in_room) / -in_room.z),
            0.25);
}

TEST(Viewer, RedIsDrawnWhereTheLensWillBendItBack) {
  const auto rig = display::parse_rig(
      "viewer.eye_separation = 0\noutput = [{ name = 'o', type = 'viewer', size = [400, 200], "
      "horizontal = 90, chromatic = [-0.1, 0] }]",
      "");
  const test::Picture left = test::cropped(
      test::draw(rig, ball_at({7.2, 0, -10}, 0.4, glm::dvec3(0))), {0, 0}, {200, 200});
  EXPECT_NEAR(test::centre_of_light(left).value().x, 100 + 72 / 0.9, 0.25);
  EXPECT_GT(left.at(172, 100).g, 150);
}

TEST(Precision, APictureIsTheSameOnTheFarSideOfTheEarth) {
  const display::Rig rig = test::square_wall(200);
  const glm::dvec3 offset(0.011, -0.007, -0.1);
  const glm::dvec3 far(6'378'137.3, -4'000'000.7, 5'123'456.1);
  const test::Picture here = test::draw(rig, ball_at(offset, 0.02, glm::dvec3(0)));
  EXPECT_LT(glm::distance(test::centre_of_light(here).value(), {111, 107}), 0.2);
  EXPECT_EQ(test::pixels_differing(here, test::draw(rig, ball_at(far + offset, 0.02, far))), 0U);
}

TEST(Precision, SurfacesAMetreApartAreToldApartAtAHundredKilometres) {
  const test::Picture picture = test::draw(test::square_wall(64), R"(
      model = [{ name = 'near', shape = 'box', unlit = true, color = [0, 1, 0] },
               { name = 'far', shape = 'box', unlit = true, color = [1, 0, 0] }]
      entity = [{ model = 'near', position = [0, 0, -100000], scale = [3e5, 3e5, 0.01] },
                { model = 'far', position = [0, 0, -100001], scale = [3e5, 3e5, 0.01] }])");
  EXPECT_EQ(test::count_pixels(picture, [](glm::ivec3 c) { return c != glm::ivec3(0, 255, 0); }),
            0U);
}

TEST(Framing, ABareModelOfAnySizeIsShownWholeAndLargeOnAnyRig) {
  const test::Scratch scratch;
  for (const char* node : {R"({"scale": [0.01, 0.01, 0.01]})",
                           R"({"scale": [900, 900, 900], "translation": [5000, 70, 0]})"}) {
    const Scene scene = read_scene(scratch.write(
        "m.gltf", test::gltf_of({{test::unlit(R"("baseColorFactor": [1, 0, 1, 1])"), node}})));
    for (const display::Rig& rig :
         {test::square_wall(128),
          display::parse_rig("scene = { offset = [3, 1, 2], orientation = [40, 20, 0], scale = 2 "
                             "}\noutput = [{name='o', type='fisheye', size=[256, 256]}]",
                             "")}) {
      const test::Picture picture = render_outputs(rig, scene, {}).front();
      const auto model = [](glm::ivec3 c) { return c.r > 200 && c.g < 60; };
      // Corners 28.5 degrees from the middle make a square of 2 (64 sin 28.5)^2 = 1865 pixels on
      // the wall, less 11% for the angle that it is seen from. The dome's pixels are finer.
      EXPECT_GT(test::count_pixels(picture, model), 1600U);
      // Within the circle that fits the picture, which is all that the dome shows.
      for (int i = 0; i < picture.size.x * picture.size.y; ++i) {
        const glm::ivec2 at(i % picture.size.x, i / picture.size.x);
        if (model(picture.at(at.x, at.y))) {
          ASSERT_LT(glm::length(glm::dvec2(at - picture.size / 2)), picture.size.x / 2 - 2);
        }
      }
    }
  }
}

}  // namespace
}  // namespace cupola::runtime
