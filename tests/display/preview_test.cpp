#include "cupola/display/preview.hpp"

#include <gtest/gtest.h>

#include "support/pictures.hpp"

namespace cupola::display {
namespace {

Rig shipped(const std::string& name) {
  return scaled(read_rig(test::project_file("configs/rigs/" + name)), 0.1);
}

std::vector<Picture> plain_pictures(const Rig& rig, std::uint8_t code) {
  std::vector<Picture> pictures;
  pictures.reserve(rig.outputs.size());
  for (const OutputSpec& output : rig.outputs)
    pictures.emplace_back(output.size, glm::u8vec4(code));
  return pictures;
}

TEST(Preview, UnblendedProjectorsAddTheirLightWhereTheyOverlap) {
  const Rig rig = shipped("flight-cylinder.toml");
  const Picture seen = preview(rig, plain_pictures(rig, 100), 360);
  ASSERT_EQ(seen.size.x, 360);
  const int middle = seen.size.y / 2;
  EXPECT_EQ(seen.at(180, middle).r, 100);
  EXPECT_NEAR(seen.at(240, middle).r, 100 * std::pow(2, 1 / 2.2), 1);
}

TEST(Preview, PanelsOfAWallMeetWithoutGapOrOverlapAndInTheirPlaces) {
  const Rig rig = shipped("wall-2x2.toml");
  std::vector<Picture> pictures = plain_pictures(rig, 90);
  EXPECT_EQ(test::count_colours(preview(rig, pictures, 333)), 1U);
  pictures[1] = plain_pictures(rig, 200)[1];
  const Picture seen = preview(rig, pictures, 320);
  EXPECT_EQ(seen.size, glm::ivec2(320, 180));
  EXPECT_EQ(seen.at(160, 89).r, 200);
  EXPECT_EQ(seen.at(159, 89).r, 90);
  EXPECT_EQ(seen.at(160, 90).r, 90);
}

TEST(Preview, ADomeMasterLooksLikeItself) {
  const Rig rig = shipped("dome-master.toml");
  std::vector<Picture> pictures = plain_pictures(rig, 0);
  pictures[0].at(150, 60) = glm::u8vec4(255);
  const auto centre = test::centre_of_light(preview(rig, pictures, rig.outputs[0].size.x));
  EXPECT_LT(glm::distance(centre.value(), {150.5, 60.5}), 0.1);
}

TEST(Focus, IsForwardOnAMonitorAndAsWideAsItsHeight) {
  const Focus focus = focus_of(shipped("desktop.toml"));
  EXPECT_EQ(focus.direction, glm::dvec3(0, 0, -1));
  EXPECT_NEAR(focus.half_angle_deg, glm::degrees(std::atan(0.18 / 0.45)), 1.5);
}

TEST(Focus, RisesClearOfALevelDomesRim) {
  const Focus focus =
      focus_of(parse_rig("output = [{name='o', type='fisheye', size=[64, 64]}]", ""));
  EXPECT_NEAR(focus.half_angle_deg, 30, 1);
  EXPECT_NEAR(degrees_toward(focus.direction).y, 30, 2);
  EXPECT_EQ(focus.direction.x, 0);
}

}  // namespace
}  // namespace cupola::display
