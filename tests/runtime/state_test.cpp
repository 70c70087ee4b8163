#include "cupola/runtime/state.hpp"

#include <gmock/gmock.h>
#include <rapidcheck/gtest.h>

namespace cupola::runtime {
namespace {

SceneState three_entities() {
  SceneState state{.time_s = 1.5, .viewer = {}, .entities = {}};
  state.entities = {{{{{10, 0, 0}, display::rotation_from_degrees({90, 0, 0})}, {2, 2, 2}}},
                    {{{{0, 0, -1}}}, 0},
                    {{{{0, 3, 0}}}, 1}};
  return state;
}

SceneState any_state() {
  const auto number = [] { return *rc::gen::element(0.0, -0.0, 1.0, 0.1, -6.4e6); };
  SceneState state{.time_s = number(), .viewer = {}, .entities = {}};
  state.vantage.place.position = {number(), 0, number()};
  for (int i = *rc::gen::inRange(0, 4); i > 0; --i)
    state.actors
        .emplace_back(Actor{.id = *rc::gen::inRange(0U, 4U),
                            .transform = {{{number(), 0, 0}}},
                            .opacity = number()})
        .parts.resize(*rc::gen::inRange(0U, 2U));
  state.conditions.visibility_m = number();
  const int count = *rc::gen::inRange(0, 12);
  for (int i = 0; i < count; ++i) {
    state.entities.push_back(
        {{{{number(), number(), 0}, display::rotation_from_degrees({number(), 0, 0})},
          {1, *rc::gen::element(1.0, 0.5), 1}},
         *rc::gen::inRange(-1, i),
         *rc::gen::arbitrary<bool>()});
  }
  return state;
}

RC_GTEST_PROP(State, ADeltaTurnsAnyStateIntoAnyOtherExactly, ()) {
  SceneState follower = any_state();
  const SceneState leader = any_state();
  apply_delta(follower, encode_delta(follower, leader));
  const bool same = follower == leader && hash_of(follower) == hash_of(leader);
  RC_ASSERT(same);
}

TEST(State, EntitiesThatStandStillCostNoBytes) {
  SceneState crowd = three_entities();
  crowd.entities.resize(10'000, crowd.entities[0]);
  EXPECT_EQ(encode_delta(crowd, crowd).size(), encode_delta({}, {}).size());
}

TEST(State, OneThatMovesAndTurnsCostsThirtyTwoBytesAndDoesNotDrift) {
  SceneState truth = three_entities();
  SceneState follower = truth;
  for (int frame = 1; frame < 10'000; ++frame) {
    Pose& pose = truth.entities[0].transform.pose;
    pose = {{10 + 4.1 * frame, std::sin(frame), 0},
            display::rotation_from_degrees({90 + 0.1 * frame, 1, 2})};
    SceneState sent = truth;
    round_motion(follower, sent);
    const auto delta = encode_delta(follower, sent);
    ASSERT_LE(delta.size(), encode_delta({}, {}).size() + 32);
    apply_delta(follower, delta);
    ASSERT_EQ(hash_of(follower), hash_of(sent));
    ASSERT_LT(glm::distance(follower.entities[0].transform.pose.position, pose.position), 1e-6);
    ASSERT_LT(glm::length(follower.entities[0].transform.pose.rotation - pose.rotation), 1e-8);
  }
}

TEST(State, ADeltaCutShortAnywhereChangesNothing) {
  const auto delta = encode_delta({}, three_entities());
  for (std::size_t length = 0; length < delta.size(); ++length) {
    SceneState state;
    EXPECT_THROW(apply_delta(state, std::span(delta).first(length)), std::runtime_error);
    EXPECT_TRUE(state == SceneState{});
  }
}

TEST(State, NonsenseIsRefused) {
  for (const auto spoil : std::initializer_list<void (*)(SceneState&)>{
           [](SceneState& s) { s.time_s = NAN; },
           [](SceneState& s) { s.vantage.place.position.y = INFINITY; },
           [](SceneState& s) { s.entities[1].parent = 1; },
           [](SceneState& s) { s.entities[2].transform.scale.z = 0; }}) {
    SceneState bad = three_entities();
    spoil(bad);
    SceneState state;
    EXPECT_THROW(apply_delta(state, encode_delta({}, bad)), std::runtime_error);
  }
}

TEST(State, TheHashNoticesTheLastBitOfAPosition) {
  SceneState moved = three_entities();
  moved.entities[2].transform.pose.position.y = std::nextafter(3.0, 4.0);
  EXPECT_NE(hash_of(moved), hash_of(three_entities()));
}

TEST(State, ChildrenTurnScaleAndVanishWithTheirParents) {
  SceneState state = three_entities();
  state.entities[1].visible = false;
  const auto placed = place_entities(state);
  EXPECT_LT(glm::distance(glm::dvec3(placed[2].world_from_entity[3]), {12, 6, 0}), 1e-12);
  EXPECT_TRUE(placed[0].visible);
  EXPECT_FALSE(placed[2].visible);
}

}  // namespace
}  // namespace cupola::runtime
