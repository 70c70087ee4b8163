#include <gmock/gmock.h>

#include "cupola/runtime/offline.hpp"
#include "cupola/runtime/simulation.hpp"

#include "support/scratch.hpp"

namespace cupola::runtime {
namespace {

const char* const script = R"(
  earth = { origin = [10, 0, 0], time = 2026-03-20T22:00:00Z, time_rate = 0 }
  terrain.relief = 0
  overlay = [{ name = "title", text = "a", visible = false }]
  path = [{ name = "climb", interpolation = "linear", keys = [{ time = 0, position = [0, 100, 0] }, { time = 10, position = [0, 200, 0] }] }]
  cue = [
    { at = 2, fade = 4, show = "title", fog.visibility = 1000, time = "04:00" },
    { at = 10, camera.path = "climb", time_rate = 60 },
    { at = 30, transport = "pause" },
    { at = 40, seek = 1 },
    { name = "away", fade = 10, camera = { geodetic = [10, 90, 200] }, precipitation.rain = 1, wind = { from = 270, speed = 10 } },
  ])";
constexpr double opening_utc_s = 1'774'044'000;

class Cues : public testing::Test {
 protected:
  SceneState step(Simulation& which, double time_s, const std::string& command = "") const {
    const Command change = parse_change(command, scene);
    return which.step(time_s, {}, {&change, 1});
  }
  SceneState at(double time_s, const std::string& command = "") {
    return step(simulation, time_s, command);
  }
  static double hours_on(const SceneState& state) {
    return (state.conditions.utc_s + state.conditions.clock_rate * state.show_time_s() -
            opening_utc_s) /
           3600;
  }

  Scene scene = parse_scene(script, "s.toml");
  Simulation simulation{scene, {}};
};

TEST_F(Cues, ATimedCueStartsAtItsOwnMomentWhateverTheFrames) {
  EXPECT_EQ(at(1.9).show.layers[0].presence.at(1.9), 0);
  const SceneState halfway = at(4);
  EXPECT_DOUBLE_EQ(halfway.show.layers[0].presence.at(4), 0.5);
  EXPECT_DOUBLE_EQ(halfway.conditions.visibility_m, 2000);
  EXPECT_NEAR(hours_on(halfway), 3, 1e-6);
  const SceneState later = at(15);
  EXPECT_EQ(later.conditions.visibility_m, 1000);
  EXPECT_NEAR(hours_on(later), 6 + 5 / 60.0, 1e-6);
  EXPECT_NEAR(later.vantage.place.position.y, 150, 1e-9);
  EXPECT_EQ(later.show.cue, 1U);
  EXPECT_EQ(length_of(scene), 40);
}

TEST_F(Cues, SeekingShowsWhatPlayingWouldAndLeavesTheOperatorsBlackoutAlone) {
  at(0);
  at(20, "blackout = true");
  const SceneState back = at(21, "seek = 4");
  EXPECT_DOUBLE_EQ(back.show.layers[0].presence.at(21), 0.5);
  EXPECT_NEAR(hours_on(back), 3, 1e-6);
  EXPECT_EQ(back.vantage.place.position, glm::dvec3(0));
  EXPECT_EQ(back.show.light_at(21), 0);
  const SceneState start = at(22, "seek = 0");
  EXPECT_EQ(start.conditions, scene.conditions);
  EXPECT_EQ(start.show.cue, std::nullopt);
}

TEST_F(Cues, RewindingNeitherLiftsTheOperatorsBlackoutNorStopsWhatWasStartedByHand) {
  const Scene dark = parse_scene(R"(
    overlay = [{ name = "title", text = "a" }]
    cue = [{ at = 5, blackout = true }, { at = 8, blackout = false }, { at = 20, seek = 10 }])",
                                 "");
  Simulation show(dark, {});
  EXPECT_EQ(step(show, 6).show.light_at(6), 0);
  EXPECT_EQ(step(show, 7, "blackout = false").show.light_at(7), 1);
  step(show, 9, "blackout = true\nplay = 'title'");
  step(show, 10, "seek = 1");
  const SceneState state = step(show, 12);
  EXPECT_EQ(state.show.light_at(12), 0);
  EXPECT_EQ(position_of(state.show.layers[0], state.show_time_s()), 2);
  EXPECT_EQ(step(show, 13, "seek = 20").show_time_s(), 10);
}

TEST_F(Cues, ACueCanWaitForThePresenterAndLoopTheShow) {
  at(0);
  EXPECT_EQ(at(31).show_time_s(), 30);
  EXPECT_EQ(at(100.1, "transport = 'play'").show_time_s(), 30);
  EXPECT_NEAR(at(105.1).show_time_s(), 35, 1e-9);
  const SceneState again = at(110.6);
  EXPECT_NEAR(again.show_time_s(), 1.5, 1e-9);
  EXPECT_EQ(again.conditions.visibility_m, 0);

  Simulation offline(scene, {});
  offline.leave_unattended();
  step(offline, 0);
  EXPECT_EQ(step(offline, 45).show_time_s(), 45);
}

TEST_F(Cues, AnotherLeaderFinishesAFadeFromWhatWasSentToIt) {
  at(25);
  at(26, "cue = 'away'\ntransport = 'pause'");
  SceneState received;
  apply_delta(received, encode_delta({}, at(28)));
  Simulation successor(scene, {});
  successor.resume(received);
  const SceneState halfway = step(successor, 31);
  EXPECT_EQ(hash_of(halfway), hash_of(at(31)));
  EXPECT_DOUBLE_EQ(halfway.conditions.rain, 0.5);
  // Over the ground, and not through it.
  const Geodetic place = scene.earth->geodetic_of(halfway.vantage.place.position);
  EXPECT_NEAR(place.longitude_deg, 45, 1e-6);
  EXPECT_NEAR(place.height_m, 200, 1e-3);
  // The timeline stands still, so the clouds do too.
  EXPECT_LT(glm::length(halfway.show.cloud_offset_m + halfway.conditions.wind_m_s * 26.0), 1e-9);
}

TEST_F(Cues, AnEditOfTheSceneKeepsThePlaceInTheShow) {
  at(0, "seek = 12\nbrightness = 0.5");
  const Scene edited =
      parse_scene(test::replaced(script, "visibility = 1000", "visibility = 700"), "s.toml");
  Simulation next(edited, {});
  next.go_on_from(simulation, {}, {});
  const SceneState state = next.step(1);
  EXPECT_EQ(state.show_time_s(), 13);
  EXPECT_EQ(state.conditions.visibility_m, 700);
  EXPECT_EQ(state.show.master_brightness.to, 0.5);
}

TEST_F(Cues, AShowThatIsCutShortOnTheWireIsRefused) {
  at(3);
  const SceneState sent = at(4, "cue = 'away'");
  const std::vector<std::byte> bytes = encode_delta({}, sent);
  SceneState plain = sent;
  plain.show = {};
  for (std::size_t size = encode_delta({}, plain).size() + 1; size < bytes.size(); ++size) {
    SceneState state;
    EXPECT_THROW(apply_delta(state, std::span(bytes).first(size)), std::runtime_error);
    EXPECT_EQ(state, SceneState{});
  }
  SceneState state;
  apply_delta(state, bytes);
  EXPECT_EQ(state.show, sent.show);
  EXPECT_EQ(encode_delta(sent, sent).size(), encode_delta(plain, plain).size());
}

}  // namespace
}  // namespace cupola::runtime
