// How long each recovery takes is for cupola_bench. Here it has only to happen.

#include <algorithm>
#include <csignal>
#include <map>

#include <gmock/gmock.h>

#include "support/troupe.hpp"

namespace cupola::test {
namespace {

using testing::HasSubstr;

TEST(Faults, TheOthersGoOnWithoutAKilledOrFrozenFollowerAndItComesBackIntoLock) {
  Troupe troupe(3);
  ASSERT_TRUE(troupe.start_all());
  troupe.signal(1, SIGKILL);
  ASSERT_TRUE(troupe.in_lock({0, 2}));
  troupe.signal(2, SIGSTOP);
  ASSERT_TRUE(troupe.in_lock({0}));
  troupe.start(1);
  troupe.signal(2, SIGCONT);
  ASSERT_TRUE(troupe.all_in_lock());
  EXPECT_THAT(troupe[0].err(), testing::ContainsRegex(R"(lost node "c".*silent for 200 ms)"));
  EXPECT_EQ(troupe.inconsistency(), "");
}

TEST(Faults, TheNextNodeLeadsOnFromTheLastStateAndLeadersThatReturnFollow) {
  Troupe troupe(3);
  troupe.start(1);
  troupe.start(2);
  // Only the first leader is told the time, so that lasts only if it is taken from its state.
  troupe.start(0, Words{"--scene", troupe.scene(), "--at=100"});
  ASSERT_TRUE(troupe.all_in_lock());
  troupe.signal(0, SIGKILL);
  ASSERT_TRUE(troupe.in_lock({1, 2}));
  EXPECT_EQ(troupe.last(2).leader, "b");
  troupe.signal(1, SIGSTOP);
  ASSERT_TRUE(troupe.in_lock({2}));
  troupe.start(0);
  troupe.signal(1, SIGCONT);
  ASSERT_TRUE(troupe.all_in_lock());
  EXPECT_EQ(troupe.last(0).leader, "c");
  EXPECT_GE(troupe.last(0).epoch, 3);
  EXPECT_GT(troupe.last(0).time_s, 100);
  EXPECT_EQ(troupe.inconsistency(), "");
}

TEST(Faults, TheShowStartsWithoutALateNodeAndOutlastsOneThatIsShutDown) {
  Troupe troupe(3);
  troupe.start(0);
  troupe.start(1);
  ASSERT_TRUE(troupe.in_lock({0, 1}));
  troupe.start(2);
  ASSERT_TRUE(troupe.all_in_lock());
  troupe.signal(0, SIGTERM);
  EXPECT_EQ(troupe[0].wait().status, 0);
  EXPECT_TRUE(troupe.in_lock({1, 2}));
  EXPECT_EQ(troupe.inconsistency(), "");
}

TEST(Faults, ASlowNodeIsKeptAndNamedInTheLogAndTheStatistics) {
  Troupe troupe(3);
  std::string rig = contents(troupe.rig());
  rig.replace(rig.rfind("[32, 32]"), 8, "[3000, 3000]");
  troupe.scratch.write(troupe.rig(), "cluster.node_timeout = 5\n" + rig);
  ASSERT_TRUE(troupe.start_all());
  EXPECT_TRUE(troupe[0].logs(R"(node "c" is slow)"));
  const auto lines = troupe.presented(1);
  EXPECT_GT(std::ranges::count(lines, "c", &Presented::slow), std::ssize(lines) / 2);
  EXPECT_EQ(std::ranges::count(lines, 3U, &Presented::nodes), std::ssize(lines));
}

TEST(Faults, EachSideOfAPartitionGoesOnAndTheyMergeWhenItHeals) {
  const Network network(4);
  Troupe troupe(4, &network);
  ASSERT_TRUE(troupe.start_all());
  using Nodes = std::vector<std::size_t>;
  for (const auto& [some, rest] :
       {std::pair<Nodes, Nodes>({3}, {0, 1, 2}), {{0}, {1, 2, 3}}, {{0, 3}, {1, 2}}}) {
    network.partition(some);
    ASSERT_TRUE(troupe.in_lock(some) && troupe.in_lock(rest));
    const std::string larger_sides = troupe.last(rest[0]).leader;
    EXPECT_NE(troupe.last(some[0]).leader, larger_sides);
    network.heal();
    ASSERT_TRUE(troupe.all_in_lock());
    EXPECT_TRUE(some.size() == rest.size() || troupe.last(0).leader == larger_sides);
  }
  EXPECT_EQ(troupe.inconsistency(true), "");
}

TEST(Faults, TheLauncherRestartsACrashedNodeWithBackOff) {
  const Troupe troupe(2);
  Process launcher(cupola({"run", troupe.rig(), "--scene", troupe.scene()}) + troupe.options());
  ASSERT_TRUE(troupe.all_in_lock());
  troupe.scratch.write(troupe.rig(), "a bad edit keeps no node out");
  for (const char* name : {"b", "a", "b"}) {
    ASSERT_TRUE(troupe.all_in_lock());
    const pid_t node = launcher.node(name);
    ASSERT_NE(node, 0);
    kill(node, SIGKILL);
    ASSERT_TRUE(
        eventually([&] { return launcher.node(name) != 0 && launcher.node(name) != node; }));
  }
  ASSERT_TRUE(troupe.all_in_lock());
  kill(launcher.pid(), SIGINT);
  const Outcome outcome = launcher.wait();
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.err, HasSubstr("node \"b\" died: Killed.\n  Starting it again in 0.25 s."));
  EXPECT_THAT(outcome.err, HasSubstr("node \"b\" died: Killed.\n  Starting it again in 0.5 s."));
  EXPECT_EQ(troupe.inconsistency(), "");
}

TEST(Faults, AStopIsHeardWhileTheLauncherIsWaitingToRestartItsNode) {
  const Troupe troupe(2);
  Process launcher(cupola({"run", troupe.rig(), "--scene", troupe.scene()}) + troupe.options(),
                   {"PMI_RANK=1", "PMI_SIZE=2"});
  ASSERT_TRUE(launcher.logs("b info: waiting for the leader"));
  for (const char* wait : {"in 0.25 s", "in 0.5 s"}) {
    ASSERT_TRUE(eventually([&] { return launcher.node("b") != 0; }));
    kill(launcher.node("b"), SIGKILL);
    ASSERT_TRUE(launcher.logs(wait));
  }
  EXPECT_EQ(run_cupola({"stop", troupe.rig()}).out, "The show has stopped.\n");
  EXPECT_EQ(launcher.wait(std::chrono::seconds(60)).status, 0);
}

TEST(Faults, EightNodesStartAHundredTimesWithoutAHang) {
  const Troupe troupe(8);
  // However slowly the processes start, each is to be there for the first frame.
  troupe.scratch.write(troupe.rig(), "cluster.start_wait = 60\n" + contents(troupe.rig()));
  // Most of a start is the loading of OpenGL, which has no part in meeting, so few have outputs.
  std::string bare = contents(troupe.rig());
  for (auto at = bare.find("[[output]]"); at != std::string::npos; at = bare.find("[[output]]"))
    bare.erase(at, bare.find("[[node]]", at) - at);
  troupe.scratch.write("bare.toml", bare);
  for (int start = 0; start < 100; ++start) {
    fs::remove_all(troupe.scratch / "stats");
    const fs::path rig = start % 25 == 0 ? troupe.rig() : troupe.scratch / "bare.toml";
    const Outcome outcome =
        Process(cupola({"run", rig, "--scene", troupe.scene(), "--frames=3"}) + troupe.options())
            .wait(std::chrono::seconds(120));
    ASSERT_EQ(outcome.status, 0) << start << outcome.err;
    for (std::size_t node = 0; node < 8; ++node)
      ASSERT_EQ(troupe.presented(node).size(), 3U) << start << outcome.err;
  }
}

TEST(Swap, TheSkewThatANodeReportsIsThatWhichTheSharedClockShows) {
  Troupe troupe(2);
  ASSERT_TRUE(troupe.start_all());
  ASSERT_TRUE(eventually([&] { return troupe.presented(1).size() > 60; }));
  const auto follower = troupe.presented(1);
  // By frame, since a follower that is slow to start misses the first ones.
  std::map<std::uint64_t, double> leader_ms;
  for (const Presented& line : troupe.presented(0)) leader_ms[line.frame] = line.at_ms;
  std::size_t checked = 0;
  for (std::size_t i = 1; i < 60; ++i) {
    if (!follower[i].skew_ms || follower[i].frame != follower[i - 1].frame + 1) continue;
    EXPECT_NEAR(*follower[i].skew_ms - follower[i].clock_error_ms.value(),
                follower[i - 1].at_ms - leader_ms.at(follower[i - 1].frame), 0.01);
    ++checked;
  }
  EXPECT_GT(checked, 10U);
}

}  // namespace
}  // namespace cupola::test
