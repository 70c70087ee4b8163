#include "cupola/display/controls.hpp"

#include <gtest/gtest.h>

namespace cupola::display {
namespace {

TEST(Gamepad, SticksAtRestAskForNothing) {
  const Controls controls =
      with_gamepad({}, {.left_stick = {0.08, -0.1}, .right_stick = {0.1, 0}, .left_trigger = 0.05});
  EXPECT_EQ(controls.move, glm::dvec3(0));
  EXPECT_EQ(controls.turn, glm::dvec3(0));
}

TEST(Gamepad, PushingAwayFliesForwardAndLooksUp) {
  const Controls controls = with_gamepad({}, {.left_stick = {0, -1},
                                              .right_stick = {0, -1},
                                              .right_trigger = 1,
                                              .left_bumper = true,
                                              .a = true});
  EXPECT_EQ(controls.move, glm::dvec3(0, 1, -1));
  EXPECT_EQ(controls.turn, glm::dvec3(0, 1, -1));
  EXPECT_TRUE(controls.boost);
}

TEST(Gamepad, TogetherWithTheKeyboardIsNoFasterThanEither) {
  EXPECT_EQ(with_gamepad({.move = {1, 0, 0}}, {.left_stick = {1, 0}}).move, glm::dvec3(1, 0, 0));
}

}  // namespace
}  // namespace cupola::display
