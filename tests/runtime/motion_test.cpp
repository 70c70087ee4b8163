#include <random>

#include <gmock/gmock.h>

#include "cupola/runtime/simulation.hpp"

#include "node/pacer.hpp"
#include "runtime/drawing.hpp"

namespace cupola::runtime {
namespace {

using glm::dvec3;

MATCHER_P(IsAt, expected, "") { return glm::distance(arg, expected) < 1e-9; }

dvec3 forward(const Pose& pose) { return pose.rotation * dvec3(0, 0, -1); }

const Path corner{.keys = {{0, {0, 0, 0}},
                           {10, {100, 0, 0}},
                           {11, {103, 0, 3}},
                           {20, {103, 0, 90}},
                           {30, {0, 0, 0}}},
                  .loop = true};

TEST(Path, PassesThroughItsKeysAndLoops) {
  for (const Key& key : corner.keys) {
    EXPECT_THAT(pose_at(corner, key.time_s).position, IsAt(key.position));
    EXPECT_THAT(pose_at(corner, key.time_s + 90).position, IsAt(key.position));
  }
}

TEST(Path, SmoothMotionHasNoJoltAndNoOvershootEvenWhereTheLoopCloses) {
  constexpr double step_s = 0.001;
  const auto at = [](int step) { return pose_at(corner, step * step_s).position; };
  for (int i = 1; i < 40'000; ++i) {
    ASSERT_LT(glm::length(at(i + 1) - 2.0 * at(i) + at(i - 1)) / step_s, 0.05) << i;
    ASSERT_LE(at(i).x, 103 + 1e-9);
    ASSERT_GE(at(i).z, -1e-9);
  }
}

TEST(Path, LinearMotionIsEvenHoldsItsEndsAndTurnsTheShortWay) {
  const Path path{.keys = {{2, {0, 0, 0}, {350, 0, 0}}, {6, {8, 0, 0}, {10, 0, 0}}},
                  .smooth = false};
  EXPECT_THAT(pose_at(path, 3).position, IsAt(dvec3(2, 0, 0)));
  EXPECT_THAT(pose_at(path, -1).position, IsAt(dvec3(0, 0, 0)));
  EXPECT_THAT(pose_at(path, 99).position, IsAt(dvec3(8, 0, 0)));
  EXPECT_THAT(forward(pose_at(path, 4)), IsAt(dvec3(0, 0, -1)));
}

TEST(Path, ACutHoldsAndThenJumps) {
  const Path path{.keys = {{0, {1, 0, 0}}, {1, {50, 0, 0}, {0, 0, 0}, true}}};
  EXPECT_THAT(pose_at(path, 0.999).position, IsAt(dvec3(1, 0, 0)));
  EXPECT_THAT(pose_at(path, 1).position, IsAt(dvec3(50, 0, 0)));
}

class Flight : public testing::Test {
 protected:
  Scene scene = parse_scene(R"(
      camera = { parent = 'ship', position = [0, 1, 2], speed = 10 }
      entity = [{ name = 'ship', path = 'east' }]
      path = [{ name = 'east', keys = [{ time = 0, orientation = [90, 0, 0] }, { time = 10, position = [100, 0, 0] }] }])",
                            "");
  display::Rig rig = test::square_wall(8);
  Simulation simulation{scene, rig};
};

TEST_F(Flight, TheCameraRidesOnItsParent) {
  const Pose room = simulation.step(5).viewer.room;
  EXPECT_THAT(room.position, IsAt(dvec3(48, 1, 0)));
  EXPECT_THAT(forward(room), IsAt(dvec3(1, 0, 0)));
}

TEST_F(Flight, TheControlsTakeOverFromWhereTheCameraIsAndResetGivesItBack) {
  simulation.step(5);
  EXPECT_THAT(simulation.step(5, {.look_deg = {90, 0}}).viewer.room.position,
              IsAt(dvec3(48, 1, 0)));
  EXPECT_THAT(simulation.step(5.25, {.move = {0, 0, -1}}).viewer.room.position,
              IsAt(dvec3(48, 1, 2.5)));
  EXPECT_THAT(simulation.step(6).viewer.room.position, IsAt(dvec3(48, 1, 2.5)));
  EXPECT_THAT(simulation.step(7, {.reset = true}).viewer.room.position, IsAt(dvec3(68, 1, 0)));
}

TEST_F(Flight, LookingAroundKeepsTheHorizonLevel) {
  simulation.step(0, {.look_deg = {0, 40}});
  const Pose room = simulation.step(0, {.look_deg = {70, -10}}).viewer.room;
  EXPECT_NEAR((room.rotation * dvec3(1, 0, 0)).y, 0, 1e-12);
  EXPECT_NEAR(forward(room).y, 0.5, 1e-12);
}

TEST_F(Flight, AHeldCameraIgnoresPathAndControls) {
  Simulation held(scene, rig, Pose{{7, 8, 9}});
  held.step(0);
  EXPECT_THAT(held.step(1, {.move = {1, 1, 1}}).viewer.room.position, IsAt(dvec3(7, 8, 9)));
}

TEST(Takeover, AFlownRoomStaysPutAndAnUnflownOneKeepsToItsPath) {
  const display::Rig rig = display::parse_rig(
      "node = [{ name = 'n' }]\nscene = { offset = [1, 2, 3], orientation = [30, 5, 0], scale = 2 "
      "}",
      "");
  const Scene scene = parse_scene(
      "camera.path = 'p'\n[[path]]\nname = 'p'\nkeys = [{ time = 0 }, { time = 9, position = [90, "
      "0, 0] }]",
      "");
  for (const bool flown : {false, true}) {
    Simulation first(scene, rig);
    first.step(1);
    Simulation second(scene, rig);
    second.resume(first.step(1.2, {.move = {0, flown ? 1 : 0, 0}}));
    Simulation edited(scene, rig);
    edited.go_on_from(second, {}, {});
    const glm::dvec3 expected = first.step(5).viewer.room.position;
    EXPECT_LT(glm::distance(second.step(5).viewer.room.position, expected), 1e-9);
    EXPECT_LT(glm::distance(edited.step(5).viewer.room.position, expected), 1e-9);
    EXPECT_EQ(glm::distance(Simulation(scene, rig).step(5).viewer.room.position, expected) > 1,
              flown);
  }
}

TEST(Pacer, AJitteryClockStillGivesEvenSteps) {
  Pacer pacer(60, false);
  std::mt19937 random(1);
  EXPECT_EQ(pacer.start_frame(100), 0);
  for (int frame = 1; frame < 6000; ++frame) {
    ASSERT_NEAR(pacer.due_s(), 100 + frame / 60.0, 1e-6);
    const double late_s = static_cast<double>(random() % 5000) * 1e-6;
    ASSERT_NEAR(pacer.start_frame(pacer.due_s() + late_s), frame / 60.0, 1e-9);
  }
}

TEST(Pacer, AfterAStallTimeKeepsUpAndFramesDoNotHurry) {
  Pacer pacer(50, false);
  pacer.start_frame(0);
  EXPECT_NEAR(pacer.start_frame(1), 1, 1e-9);
  EXPECT_NEAR(pacer.due_s(), 1.02, 1e-9);
}

TEST(Pacer, NeverHoldsUpADisplayThatIsSlightlyFast) {
  Pacer pacer(60, true);
  for (int frame = 0; frame < 36'000; ++frame) {
    const double vsync_s = frame / 60.1;
    ASSERT_LE(pacer.due_s(), vsync_s);
    ASSERT_NEAR(pacer.start_frame(vsync_s), vsync_s, 2 / 60.0);
  }
}

}  // namespace
}  // namespace cupola::runtime
