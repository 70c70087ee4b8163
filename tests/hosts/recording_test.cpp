#include "hosts/hosted.hpp"
#include "recording/player.hpp"
#include "recording/recorder.hpp"

namespace cupola::test {
namespace {

using namespace runtime;
using testing::HasSubstr;

class Recordings : public Hosted {
 protected:
  /// At 50 Hz, with the room as many metres up as the frame's number.
  fs::path record(std::uint64_t count) const {
    Recorder recorder(scratch / "a.rec", load_scene(scratch.write("s.toml", "sky = {}")).bundle,
                      false, {});
    for (std::uint64_t frame = 0; frame < count; ++frame) {
      SceneState state;
      state.time_s = static_cast<double>(frame) / 50;
      state.vantage.place.position.y = static_cast<double>(frame);
      state.actors.resize(frame % 3, {.id = frame / 7});
      recorder.append(frame, state);
    }
    return scratch / "a.rec";
  }

  static Words states_in(const fs::path& file) {
    Words states;
    for (const nlohmann::json& line : statistics(file)) states.push_back(line["state"]);
    return states;
  }
};

TEST_F(Recordings, AFlightReplaysWithTheSameStatesOnAnotherRigWithoutItsScene) {
  const fs::path scene = scene_about({1, 2, 0});
  show.emplace(command(scene, {"--cigi", address, "--fixed-step"}));
  ASSERT_TRUE(has_presented("b", 1));
  for (int i = 0; i < 8 && goes_on(); ++i)
    host.send(port, ig_control().str() + entity_control(0, 0, {1, 2, 500 + i}, {i, 0, 0}).str() +
                        entity_control(i + 1, 9, {1, 2, 0}).str());
  stop();
  fs::remove(scene);
  const Words flown = states_in(scratch / "stats/a.jsonl");
  const fs::path desktop = scratch.write(
      "desktop.toml",
      "viewer.position = [0, 1, 2]\nscene = { scale = 2, orientation = [10, 0, 0] }\noutput = [{ "
      "name = 'o', type = 'frustum', size = [64, 64], horizontal = 90 }]");
  const Words replay{"replay", scratch / "a.rec", "--headless", "--fixed-step", "--quality=low"};
  run(replay + Words{desktop, "--stats", scratch / "one", "--capture", scratch / "one"});
  EXPECT_EQ(states_in(scratch / "one/main.jsonl"), flown);
  EXPECT_GT(
      count_pixels(read_png(scratch / "one/o.png"), [](glm::ivec3 c) { return c.r > c.g + 80; }),
      2U);
  run(replay + Words{two_nodes(), "--stats", scratch / "two", "--at=0.25"});
  EXPECT_EQ(states_in(scratch / "two/b.jsonl"), Words(flown.begin() + 15, flown.end()));
}

TEST_F(Recordings, OneWhoseProgramIsKilledReplaysUpToThere) {
  show.emplace(cupola({"run", project_file("configs/rigs/desktop.toml"), "--scene", light_scene(),
                       "--scale=0.02", "--headless", "--record", scratch / "a.rec", "--stats",
                       scratch / "stats"}));
  ASSERT_TRUE(has_presented("main", 40));
  kill(show->pid(), SIGKILL);
  show->wait();
  run({"replay", scratch / "a.rec", project_file("configs/rigs/desktop.toml"), "--scale=0.02",
       "--headless", "--fixed-step", "--stats", scratch / "again"});
  Words flown = states_in(scratch / "stats/main.jsonl");
  const Words again = states_in(scratch / "again/main.jsonl");
  EXPECT_GE(again.size(), 30U);
  flown.resize(again.size());
  EXPECT_EQ(again, flown);
}

TEST_F(Recordings, CutAnywhereItKeepsEveryWholeFrame) {
  const std::string whole = contents(record(5));
  std::size_t frames = 0;
  std::size_t clean_ends = 0;
  for (std::size_t length = 0; length <= whole.size(); ++length) {
    const std::string error = error_of([&] {
      Recording cut(scratch.write("cut.rec", whole.substr(0, length)));
      EXPECT_EQ(cut.size(), frames + (cut.warnings().empty() ? 1 : 0));
      frames = cut.size();
      clean_ends += cut.warnings().empty() ? 1U : 0;
      EXPECT_EQ(cut.state(frames - 1).vantage.place.position.y, frames - 1);
    });
    EXPECT_THAT(error, HasSubstr(frames > 0    ? "(no error)"
                                 : length < 12 ? "not a recording"
                                               : "before its first frame"));
  }
  EXPECT_EQ(clean_ends, 5U);
  EXPECT_THAT(error_of([&] {
                Recording(scratch.write("new.rec", std::string(whole).replace(8, 1, "\2")));
              }),
              HasSubstr("format 2"));
  EXPECT_EQ(
      Recording(scratch.write("bad.rec", std::string(whole).replace(whole.size() - 20, 1, "x")))
          .size(),
      4U);
}

TEST_F(Recordings, APlayerWindsPausesAndChangesSpeed) {
  Recording recording(record(1000));
  Player player(recording, 10, 2, false);
  double clock_s = 100;
  const auto after_a_second = [&](const display::Controls& controls) {
    const SceneState& state = player.step(clock_s++, controls);
    EXPECT_EQ(state.actors.size(), static_cast<std::size_t>(state.vantage.place.position.y) % 3);
    return state.vantage.place.position.y;
  };
  EXPECT_EQ(after_a_second({}), 500);
  EXPECT_EQ(after_a_second({}), 600);
  EXPECT_EQ(after_a_second({.turn = {-1, 0, 0}}), 100);
  EXPECT_EQ(after_a_second({.pause = true}), 100);
  EXPECT_EQ(after_a_second({.turn = {1, 0, 0}, .boost = true}), 999);
  EXPECT_TRUE(player.at_end());
  EXPECT_EQ(after_a_second({.reset = true}), 0);
}

// The file must open in every later release. It is two frames of a CIGI host, whose values these
// are.
TEST_F(Recordings, Format1StillOpens) {
  Recording recording(project_file("tests/data/format-1.rec"));
  const net::Store store(scratch / "cache");
  const auto scene = load_scene(recording.unpack(store), store).value;
  ASSERT_EQ(recording.size(), 2U);
  const SceneState& state = recording.state(1);
  EXPECT_EQ(state.entities.size(), scene->entities.size());
  EXPECT_NEAR(scene->earth->geodetic_of(state.vantage.place.position).height_m, 500, 1e-6);
  EXPECT_EQ(state.conditions.visibility_m, 9000);
  EXPECT_EQ(scene->kinds.at(state.actors.at(0).kind).cigi_type, 1);
  EXPECT_EQ(state.actors[0].opacity, 0.2);
  EXPECT_EQ(state.actors[0].parts.at(0).pose.position.y, 2);
}

}  // namespace
}  // namespace cupola::test
