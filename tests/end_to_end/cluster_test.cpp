#include <algorithm>
#include <csignal>
#include <deque>
#include <set>
#include <sstream>

#include "end_to_end/show.hpp"

namespace cupola::test {
namespace {

using testing::HasSubstr;

const std::string stop_on_loss = "[cluster]\non_lost_follower = 'stop'\n";

/// The rig with all its outputs in one process.
std::string without_nodes(const std::string& rig) {
  std::istringstream lines(rig);
  std::string kept;
  bool in_node = false;
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with('[')) in_node = line == "[[node]]";
    if (!in_node && !line.starts_with("node =")) kept += line + '\n';
  }
  return kept;
}

class Cluster : public Show {
 protected:
  Words endless_dome(const fs::path& rig) const {
    return cupola({"run", rig, "--headless", "--scale=0.04", "--scene", light_scene(), "--stats",
                   scratch / "stats"});
  }

  /// Starts the dome, does something to it, and expects no process to be left.
  Outcome after(const std::function<void(pid_t launcher, pid_t node)>& action,
                const std::string& more = {}) const {
    const fs::path rig = shipped_rig("dome5", more);
    fs::remove_all(scratch / "stats");
    Process launcher(endless_dome(rig));
    EXPECT_TRUE(has_presented("top", 3));
    const std::vector<pid_t> nodes = launcher.children();
    EXPECT_EQ(nodes.size(), 5U);
    if (const pid_t back = launcher.node("back"); back != 0) action(launcher.pid(), back);
    Outcome outcome = launcher.wait(std::chrono::seconds(90));
    EXPECT_TRUE(eventually([&] { return std::ranges::none_of(nodes, is_alive); }));
    return outcome;
  }
};

TEST_F(Cluster, FiveProcessesReportTheSameStateForAThousandFrames) {
  const Outcome outcome =
      Process(endless_dome(shipped_rig("dome5")) + Words{"--frames", "1000"}).wait();
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const auto leader = statistics(scratch / "stats/front.jsonl");
  ASSERT_EQ(leader.size(), 1000U);
  for (const std::string& node : dome_nodes) {
    const auto lines = statistics(scratch / "stats" / (node + ".jsonl"));
    ASSERT_EQ(lines.size(), 1000U) << node;
    for (std::size_t i = 0; i < lines.size(); ++i) {
      ASSERT_EQ(lines[i].at("frame"), i);
      ASSERT_EQ(lines[i].at("state"), leader[i].at("state"));
      ASSERT_EQ(lines[i].at("leader"), "front");
      // In lock, no node presents a frame before another has presented the one before.
      ASSERT_TRUE(i == 0 || (lines[i].at("presented_ns") > leader[i - 1].at("presented_ns") &&
                             leader[i].at("presented_ns") > lines[i - 1].at("presented_ns")));
    }
  }
  std::set<std::string> states;
  for (const auto& line : leader) states.insert(line.at("state").get<std::string>());
  EXPECT_GT(states.size(), 990U);
}

TEST_F(Cluster, ItsCapturesOfTheDemoEqualThoseOfOneProcess) {
  const fs::path rig = shipped_rig("dome5");
  const Words options{"--headless", "--fixed-step",  "--frames=4", "--scale=0.2",
                      "--at=25",    "--quality=low", "--capture"};
  SCOPED_TRACE(run(Words{"run", rig} + options + Words{scratch / "five"}).err);
  run(Words{"run", scratch.write("one.toml", without_nodes(contents(rig)))} + options +
      Words{scratch / "one"});
  for (const std::string& output : dome_nodes) {
    ASSERT_TRUE(fs::exists(scratch / "five" / (output + ".png"))) << output;
    const Picture picture = read_png(scratch / "five" / (output + ".png"));
    EXPECT_GT(count_colours(picture), 500U);
    EXPECT_EQ(pixels_differing(picture, read_png(scratch / "one" / (output + ".png"))), 0U)
        << output;
  }
}

TEST_F(Cluster, FourPanelsReassembleIntoOneBigWall) {
  const fs::path big = scratch.write(
      "big.toml",
      R"(output = [{ name = 'big', type = 'wall', size = [3840, 2160],)"
      R"( lower_left = [-1.2, -0.675, -2], lower_right = [1.2, -0.675, -2], upper_left = [-1.2, 0.675, -2] }])");
  for (const fs::path& rig : {big, shipped_rig("wall-2x2")}) {
    run({"run", rig, "--scene", project_file("configs/scenes/flyover.toml"), "--headless",
         "--fixed-step", "--frames=2", "--scale=0.2", "--capture", scratch / "out"});
  }
  const Picture whole = read_png(scratch / "out/big.png");
  const glm::ivec2 panel(384, 216);
  for (const auto& [name, cell] : {std::pair("top-left", glm::ivec2(0, 0)),
                                   {"top-right", {1, 0}},
                                   {"bottom-left", {0, 1}},
                                   {"bottom-right", {1, 1}}}) {
    const Picture part = read_png(scratch / "out" / (name + std::string(".png")));
    const Picture expected = cropped(whole, cell * panel, panel);
    // The two projections round differently, which moves a sample across an edge here and there.
    const std::size_t differing = pixels_differing(part, expected, 2);
    std::cout << name << ": " << differing << " of " << part.pixels.size() << " pixels differ\n";
    EXPECT_LT(differing, part.pixels.size() / 5000) << name;
    EXPECT_GT(count_colours(part), 500U);
  }
}

TEST_F(Cluster, NodesStartedByHandLeaderLastStopWithTheLeader) {
  const Words command = endless_dome(shipped_rig("dome5"));
  std::deque<Process> nodes;
  for (const char* name : {"top", "left", "back", "right"})
    nodes.emplace_back(command + Words{"--node", name});
  nodes.emplace_back(command + Words{"--node", "front", "--frames", "20"});
  for (Process& node : nodes) EXPECT_EQ(node.wait().status, 0);
  EXPECT_EQ(statistics(scratch / "stats/top.jsonl").size(), 20U);
}

TEST_F(Cluster, ALeaderWithNoOutputNeedsNoOpenGlAndKeepsTheRigsRate) {
  const fs::path rig = scratch.write("r.toml", "rate = 20\nnode = [{ name = 'host' }]");
  run({"run", rig, "--scene", light_scene(), "--frames=11", "--stats", scratch / "stats"},
      {"DISPLAY", "MESA_GL_VERSION_OVERRIDE=2.1"});
  const auto lines = statistics(scratch / "stats/host.jsonl");
  ASSERT_EQ(lines.size(), 11U);
  // A busy machine can only make it slower, so this is a bound and not a timing.
  EXPECT_GE(lines[10].at("time").get<double>(), 0.5);
  EXPECT_GE(lines[10].at("presented_ns").get<double>() - lines[0].at("presented_ns").get<double>(),
            0.25e9);
}

TEST_F(Cluster, CtrlCStopsAllNodesAndLeavesNoProcess) {
  for (const auto& interrupt : std::vector<std::function<void(pid_t, pid_t)>>{
           [](pid_t launcher, pid_t) { kill(-launcher, SIGINT); },
           [](pid_t launcher, pid_t) { kill(launcher, SIGTERM); },
           [](pid_t, pid_t node) { kill(node, SIGINT); },
           [](pid_t launcher, pid_t node) { kill(node, SIGSTOP), kill(-launcher, SIGINT); }}) {
    const Outcome outcome = after(interrupt);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
  }
}

TEST_F(Cluster, KillingTheLauncherOutrightLeavesNoProcess) {
  EXPECT_EQ(after([](pid_t launcher, pid_t) { kill(launcher, SIGKILL); }).status, -SIGKILL);
}

TEST_F(Cluster, WhereTheRigSaysToStopAKilledNodeIsNamedOnce) {
  const Outcome outcome =
      after([](pid_t, pid_t node) { kill(node, SIGKILL); }, stop_on_loss + "node_timeout = 20");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, testing::EndsWith("node \"back\" died: Killed.\n"));
  EXPECT_THAT(outcome.err, testing::Not(HasSubstr("lost")));
}

TEST_F(Cluster, WhereTheRigSaysToStopAFrozenNodeIsNamedWhenItsTimeIsUp) {
  const Outcome outcome =
      after([](pid_t, pid_t node) { kill(node, SIGSTOP); }, stop_on_loss + "node_timeout = 3");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr(R"(lost node "back")"));
  EXPECT_THAT(outcome.err, HasSubstr("it was silent for 3000 ms"));
}

TEST_F(Cluster, ASiteIsRehearsedLocallyAndEveryNodeShowsTheLeadersPattern) {
  std::string text = contents(shipped_rig("flight-cylinder"));
  for (const char* host : {"192.0.2.1", "192.0.2.2", "192.0.2.3"})
    text = replaced(text, "127.0.0.1", host);
  const Words command =
      cupola({"run", scratch.write("site.toml", text), "--local", "--scale=0.1", "--headless",
              "--scene", light_scene(), "--capture", scratch / "out"});
  Process left(command + Words{"--node=left"});
  Process right(command + Words{"--node=right"});
  EXPECT_EQ(Process(command + Words{"--node=centre", "--frames=2", "--pattern=bars"}).wait().status,
            0);
  EXPECT_EQ(left.wait().status, 0);
  EXPECT_GT(count_pixels(read_png(scratch / "out/left.png"),
                         [](glm::ivec3 c) { return c.r > 180 && c.g == 0 && c.b > 180; }),
            500U);
}

TEST_F(Cluster, ANodeWithAnotherRigIsRefusedByName) {
  const fs::path rig = shipped_rig("dome5");
  const Process leader(endless_dome(rig) + Words{"--node=front"});
  const fs::path other =
      scratch.write("other.toml", replaced(contents(rig), "radius = 5", "radius = 5.1"));
  const Outcome outcome = Process(endless_dome(other) + Words{"--node=top"}).wait();
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr(R"(node "top" is refused: its rig differs)"));
  EXPECT_TRUE(leader.logs(R"(node "top" is refused: its rig differs)"));
}

}  // namespace
}  // namespace cupola::test
