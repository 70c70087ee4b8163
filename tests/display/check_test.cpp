#include <fmt/core.h>

#include "display/site.hpp"

namespace cupola::display {
namespace {

using testing::ContainsRegex;
using testing::ElementsAre;
using testing::HasSubstr;

/// Two projectors on a screen 4 m wide, each throwing a picture 2.5 m wide and centred at -x and x.
std::vector<std::string> warnings_with_pictures_at(double x) {
  std::string rig =
      "screen = [{ name = 's', shape = 'plane', lower_left = [-2, -1, -2.5], "
      "lower_right = [2, -1, -2.5], upper_left = [-2, 1, -2.5] }]\n";
  for (const auto& [name, side] : {std::pair("a", -1), {"b", 1}}) {
    rig += fmt::format(
        "[[output]]\nname = '{}'\ntype = 'projector'\nscreen = 's'\nsize = [100, 100]\nthrow_ratio "
        "= 1\nposition = [{}, 0, 0]\n",
        name, side * x);
  }
  return warnings_for(parse_rig(rig, "r.toml"));
}

TEST(Check, AGoodOverlapGivesNoWarning) {
  EXPECT_THAT(warnings_with_pictures_at(1), testing::IsEmpty());
}

TEST(Check, AGapIsReportedWithItsShareOfTheScreen) {
  EXPECT_THAT(warnings_with_pictures_at(1.45),
              ElementsAre(ContainsRegex(R"(r.toml:1: 10.0% of screen "s" is left uncovered)")));
}

TEST(Check, AThinOverlapIsReportedWithItsWidth) {
  EXPECT_THAT(
      warnings_with_pictures_at(1.225),
      ElementsAre(HasSubstr(
          R"(r.toml:9: the overlap of "a" and "b" is 2.0% of a picture's width, too thin)")));
}

TEST(Check, AnEyeBehindAWallAndTwoNodesOnOnePortAreReported) {
  const Rig rig = parse_rig(R"(node = [{ name = 'a', address = 'localhost:7' },
      { name = 'b', address = '127.0.0.1:7' }]
      output = [{ name = 'w', type = 'wall', size = [8, 8], lower_left = [-1, -1, 1], lower_right = [1, -1, 1], upper_left = [-1, 1, 1] }])",
                            "r.toml");
  EXPECT_THAT(warnings_for(rig),
              ElementsAre(HasSubstr(R"(r.toml:2: nodes "a" and "b" both use port 7)"),
                          HasSubstr(R"(r.toml:3: the eye is behind wall "w")")));
}

TEST(Check, ResolutionIsInArcMinutesAlongAPixelsCoarserAxis) {
  const Rig rig = parse_rig(
      "output = [{ name = 'm', type = 'fisheye', size = [1800, 1800] },\n"
      "{ name = 'f', type = 'frustum', size = [2000, 1000], horizontal = 90 }]",
      "");
  EXPECT_NEAR(resolution_of(rig, 0).median, 6, 0.01);
  EXPECT_NEAR(resolution_of(rig, 1).coarsest, 60 * glm::degrees(0.001), 0.01);
}

}  // namespace
}  // namespace cupola::display
