#include <gmock/gmock.h>

#include "cupola/display/frustum.hpp"
#include "cupola/display/rig.hpp"

#include "support/reference_optics.hpp"

namespace cupola::display {
namespace {

using glm::dvec3;

MATCHER_P(IsAt, expected, "") { return glm::distance(dvec3(arg), expected) < 1e-9; }

TEST(Orientation, YawLooksRightPitchLooksUpAndRollLowersTheRight) {
  EXPECT_THAT(rotation_from_degrees({90, 0, 0}) * dvec3(0, 0, -1), IsAt(dvec3(1, 0, 0)));
  EXPECT_THAT(rotation_from_degrees({0, 90, 0}) * dvec3(0, 0, -1), IsAt(dvec3(0, 1, 0)));
  EXPECT_THAT(rotation_from_degrees({0, 0, 90}) * dvec3(1, 0, 0), IsAt(dvec3(0, -1, 0)));
}

TEST(Orientation, AppliesRollThenPitchThenYaw) {
  const dvec3 v(0.3, -0.5, 0.8);
  EXPECT_THAT(rotation_from_degrees({37, -21, 113}) * v,
              IsAt(test::reference_rotation(37, -21, 113) * v));
}

TEST(Eyes, SitAlongTheHeadsOwnXAxis) {
  const Head head{{{1, 2, 3}, rotation_from_degrees({90, 0, 0})}, 0.06};
  EXPECT_THAT(eye_position(head, Eye::left), IsAt(dvec3(1, 2, 2.97)));
  EXPECT_THAT(eye_position(head, Eye::right), IsAt(dvec3(1, 2, 3.03)));
}

TEST(Frustum, PutsASkewedWallsCornersAtThePicturesCorners) {
  const Wall wall{{1.5, -0.8, -2}, {2.2, -0.5, 0.7}, {1.3, 1, -1.9}};
  const dvec3 eye(0.4, 3, -1);
  const glm::dmat4 projection = clip_from_room(frustum_through(wall, eye).value(), 0.1);
  const auto place = [&](dvec3 corner) {
    const glm::dvec4 clip = projection * glm::dvec4(corner - eye, 1);
    return dvec3(clip.x, clip.y, 0) / clip.w;
  };
  EXPECT_THAT(place(wall.lower_left), IsAt(dvec3(-1, -1, 0)));
  EXPECT_THAT(place(wall.lower_right), IsAt(dvec3(1, -1, 0)));
  EXPECT_THAT(place(wall.upper_left), IsAt(dvec3(-1, 1, 0)));
}

TEST(Frustum, DepthRunsFromOneAtTheNearPlaneToZero) {
  const auto depth = [](double range_m) {
    const glm::dvec4 clip = clip_from_room(Frustum{}, 0.1) * glm::dvec4(0, 0, -range_m, 1);
    return clip.z / clip.w;
  };
  EXPECT_DOUBLE_EQ(depth(0.1), 1);
  EXPECT_DOUBLE_EQ(depth(1e6), 1e-7);
}

TEST(Frustum, AnEyeInOrBehindTheWallHasNone) {
  const Wall wall{{-1, -1, -2}, {1, -1, -2}, {-1, 1, -2}};
  EXPECT_FALSE(frustum_through(wall, {0, 0, -2}));
  EXPECT_FALSE(frustum_through(wall, {0, 0, -3}));
}

TEST(Fisheye, HasTheZenithInTheCentreForwardBelowAndXOnTheRight) {
  EXPECT_THAT(trace(Fisheye{}, {0.5, 0.5}).value(), IsAt(dvec3(0, 1, 0)));
  EXPECT_THAT(trace(Fisheye{}, {0.5, 1}).value(), IsAt(dvec3(0, 0, -1)));
  EXPECT_THAT(trace(Fisheye{}, {1, 0.5}).value(), IsAt(dvec3(1, 0, 0)));
  EXPECT_FALSE(trace(Fisheye{}, {0.1, 0.1}));
}

TEST(Fisheye, WithSquareHalvesIsTwoRoundDomeMasters) {
  const Rig rig =
      parse_rig("[[output]]\nname='o'\ntype='fisheye'\nsize=[512,256]\nstereo='side_by_side'", "");
  EXPECT_THAT(trace(rig.outputs[0].viewports[0].optics, {1, 0.5}).value(), IsAt(dvec3(1, 0, 0)));
  EXPECT_THAT(trace(rig.outputs[0].viewports[0].optics, {0.5, 1}).value(), IsAt(dvec3(0, 0, -1)));
}

TEST(Projector, DoesNotLightTheSideOfASphereThatItsNearSideShades) {
  const Projector outside{.screen_name = "ball", .screen = Sphere({0, 0, -5}, 1, 360, 0)};
  EXPECT_TRUE(lit_from(outside, {0, 0, -4}));
  EXPECT_FALSE(lit_from(outside, {0, 0, -6}));
}

}  // namespace
}  // namespace cupola::display
