// An application's own simulation and shared state.

#include <gmock/gmock.h>

#include "cupola/runtime/simulation.hpp"

#include "support/scratch.hpp"

namespace cupola::test {
namespace {

using runtime::Application;
using runtime::SceneState;
using runtime::Simulation;
using runtime::Step;
using testing::HasSubstr;

const std::string scene_text = R"(
  model = [{ name = "box", shape = "box" }]
  entity = [{ name = "cart", model = "box" }]
  camera = { parent = "cart", position = [0, 1, 0] }
  kind = [{ name = "crate", model = "box" }])";

struct Tally {
  std::uint32_t frames = 100;
};

/// Each frame it drops a crate and takes away the one before the last. All move east at 2 m/s.
const Application<Tally> carter{.update = [](Step& step, Tally& tally) {
  step.create(++tally.frames, "crate");
  step.remove(tally.frames - 2);
  for (runtime::Actor& crate : step.created()) crate.transform.pose.position.x += 2 * step.step_s();
  step.entity("cart").transform.pose.position.x += 2 * step.step_s();
}};

class OwnSimulation : public testing::Test {
 protected:
  Simulation hosting(const runtime::Hooks& application, const runtime::Scene& in) const {
    Simulation simulation(in, rig);
    simulation.host(application);
    return simulation;
  }

  static void expect_fourth_frame(const SceneState& state) {
    ASSERT_EQ(state.actors.size(), 2U);
    EXPECT_EQ(state.actors[0].id, 103U);
    EXPECT_EQ(state.actors[0].transform.pose.position.x, 1);
    EXPECT_EQ(state.actors[1].transform.pose.position.x, 0.5);
    EXPECT_EQ(state.vantage.place.position, glm::dvec3(1.5, 1, 0));
  }

  display::Rig rig;
  runtime::Scene scene = runtime::parse_scene(scene_text, "scene.toml");
};

TEST_F(OwnSimulation, ANewLeaderGoesOnFromWhatItWasSent) {
  Simulation first = hosting(carter, scene);
  SceneState sent;
  for (const double time_s : {0.0, 0.25, 0.5})
    runtime::apply_delta(sent, runtime::encode_delta(sent, first.step(time_s)));
  Simulation second = hosting(carter, scene);
  second.resume(sent);
  expect_fourth_frame(second.step(0.75));
  EXPECT_EQ(runtime::hash_of(second.step(1)), (first.step(0.75), runtime::hash_of(first.step(1))));
}

TEST_F(OwnSimulation, WhatItHasMadeOutlastsAnEditThatRenumbersTheScene) {
  Simulation first = hosting(carter, scene);
  for (const double time_s : {0.0, 0.25, 0.5}) first.step(time_s);
  const runtime::Scene edited =
      runtime::parse_scene(replaced(replaced(scene_text, "entity = [", "entity = [{}, "),
                                    "kind = [", "kind = [{ name = 'other', model = 'box' }, "),
                           "scene.toml");
  Simulation second = hosting(carter, edited);
  second.go_on_from(first, rig, rig);
  const SceneState& state = second.step(0.75);
  expect_fourth_frame(state);
  EXPECT_EQ(edited.kinds.at(state.actors[0].kind).name, "crate");
}

TEST_F(OwnSimulation, APauseHoldsItAndAPlacedRoomStays) {
  Simulation simulation = hosting(Application<>{.update =
                                                    [](Step& step, std::monostate&) {
                                                      if (step.step_s() > 0)
                                                        step.place_room({{step.time_s(), 5, 0}});
                                                    }},
                                  scene);
  simulation.step(0);
  EXPECT_EQ(simulation.step(0.25).vantage.place.position, glm::dvec3(0.25, 5, 0));
  simulation.step(0.5, {.pause = true});
  EXPECT_EQ(simulation.step(0.75).vantage.place.position, glm::dvec3(0.25, 5, 0));
}

TEST_F(OwnSimulation, AMovingEntityTakes32BytesAndSharedStateNoneUnlessItChanges) {
  const Application<std::array<double, 100>> mover{.update = [](Step& step, auto& shared) {
    for (std::uint32_t i = 0; i < 1000; ++i)
      step.create(i, "crate").transform.pose = {
          {i, step.time_s() / 3, 0}, display::rotation_from_degrees({step.time_s(), i, 0})};
    shared[7] = step.time_s() > 1 ? 1 : 0;
  }};
  Simulation simulation = hosting(mover, scene);
  SceneState sent = simulation.step(0);
  const std::size_t header = runtime::encode_delta(sent, sent).size();
  const auto bytes_at = [&](double time_s) {
    SceneState next = simulation.step(time_s);
    runtime::round_motion(sent, next);
    const std::vector<std::byte> delta = runtime::encode_delta(sent, next);
    runtime::apply_delta(sent, delta);
    EXPECT_EQ(sent, next);
    return delta.size() - header;
  };
  EXPECT_EQ(bytes_at(0.5), 32'000U);
  EXPECT_NEAR(sent.actors[9].transform.pose.position.y, 0.5 / 3, 1e-7);
  EXPECT_GT(bytes_at(2), 32'800U);
  SceneState fewer = sent;
  fewer.actors.erase(fewer.actors.begin() + 500);
  fewer.actors.erase(fewer.actors.begin());
  const std::vector<std::byte> removal = runtime::encode_delta(sent, fewer);
  EXPECT_LT(removal.size(), header + 32);
  runtime::apply_delta(sent, removal);
  EXPECT_EQ(sent, fewer);
  SceneState other = sent;
  other.shared[0] = std::byte{1};
  EXPECT_NE(runtime::hash_of(other), runtime::hash_of(sent));
}

TEST_F(OwnSimulation, MistakesAreNamed) {
  const auto failure = [&](const std::function<void(Step&)>& update) {
    const Application<> application{.update = [&](Step& step, std::monostate&) { update(step); }};
    return error_of([&] { hosting(application, scene).step(0); });
  };
  EXPECT_THAT(failure([](Step& step) { step.create(1, "crat"); }),
              HasSubstr(R"("crat", which the scene lacks. Did you mean "crate"?)"));
  EXPECT_THAT(failure([](Step& step) { step.entity("horse").visible = false; }),
              HasSubstr("[[entity]] \"horse\""));
  EXPECT_THAT(failure([](Step& step) { step.create(7, "crate").transform.pose.position.x = NAN; }),
              HasSubstr("entity 7 a pose that is not finite"));
  EXPECT_THAT(failure([](Step& step) { step.create(7, "crate").opacity = NAN; }),
              HasSubstr("entity 7 an opacity"));
  EXPECT_THAT(failure([](Step& step) { step.entity("cart").parent = 0; }),
              HasSubstr("entity cart a parent"));
  EXPECT_THAT(failure([](Step& step) {
                for (std::uint32_t i = 0;; ++i) step.create(i, "crate");
              }),
              HasSubstr("limit of 50000"));

  Simulation other = hosting(Application<double>{.update = [](Step&, double&) {}}, scene);
  other.resume(hosting(carter, scene).step(0));
  EXPECT_THAT(error_of([&] { other.step(1); }), HasSubstr("4 bytes, and this program's has 8"));
}

}  // namespace
}  // namespace cupola::test
