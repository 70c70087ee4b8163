// The times here are the simulation's, so they are exact and cost nothing.

#include <gmock/gmock.h>

#include "net/simulation.hpp"

namespace cupola::test {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

/// The longest that the node went without presenting, from its first frame until now.
Ms longest_stall(const SimulatedCluster& cluster, std::size_t node) {
  const auto& shown = cluster.nodes[node].shown;
  Ms longest = cluster.now() - shown.at(shown.size() - 1).at;
  for (std::size_t i = 1; i < shown.size(); ++i)
    longest = std::max(longest, shown[i].at - shown[i - 1].at);
  return longest;
}

/// Whether all nodes have just presented one frame together.
bool in_lock(const SimulatedCluster& cluster) {
  const auto recent = [&](const SimulatedCluster::Node& node) {
    return !node.shown.empty() && cluster.now() - node.shown.back().at < 200ms &&
           node.shown.back().release.nodes == cluster.nodes.size();
  };
  return cluster.leaders().size() == 1 && std::ranges::all_of(cluster.nodes, recent);
}

class FourNodes : public testing::Test {
 protected:
  void begin(net::Policy policy = {}) {
    cluster = SimulatedCluster(4, policy);
    cluster.start_all();
    cluster.run(1s);
    ASSERT_TRUE(in_lock(cluster));
  }
  void TearDown() override { EXPECT_EQ(cluster.violation, ""); }

  SimulatedCluster::Node& node(std::size_t index) { return cluster.nodes[index]; }
  const SimulatedCluster::Shown& last(std::size_t index) { return node(index).shown.back(); }
  std::string failure(std::size_t index) { return node(index).lock->ending().value().failure; }

  SimulatedCluster cluster{4};
};

TEST_F(FourNodes, AllPresentEveryFrameFromZeroThoughOneIsLongInLoading) {
  node(2).load_time = 10s;
  cluster.start_all();
  cluster.run(11s);
  for (const auto& each : cluster.nodes) {
    ASSERT_GT(each.shown.size(), 30U);
    for (std::size_t i = 0; i < each.shown.size(); ++i) ASSERT_EQ(each.shown[i].number, i);
  }
}

TEST_F(FourNodes, AKilledFrozenOrCutOffFollowerStallsTheOthersAQuarterSecondAtMost) {
  begin();
  cluster.kill(1);
  cluster.run(1s);
  EXPECT_LE(longest_stall(cluster, 0), 32ms);
  node(2).frozen_until = cluster.now() + 1s;
  cluster.run(2s);
  cluster.isolate(3, true);
  cluster.run(1s);
  EXPECT_LE(longest_stall(cluster, 0), 250ms);
  EXPECT_THAT(node(0).log, HasSubstr(R"(lost node "c" (host:1) at frame)"));
  EXPECT_THAT(node(0).log, HasSubstr("it was silent for 200 ms"));
}

TEST_F(FourNodes, ASlowNodeIsWaitedForAndNamed) {
  begin();
  node(2).draw_time = 2s;
  cluster.run(7s);
  EXPECT_EQ(node(0).log, "");
  EXPECT_EQ(last(3).release.nodes, 4U);
  EXPECT_EQ(last(3).release.slowest, 2U);
  EXPECT_NEAR(last(3).release.slowest_took.count(), 2, 0.02);
}

TEST_F(FourNodes, ANodeSlowerThanThePolicyAllowsIsDroppedUntilItRecovers) {
  begin({.frame_timeout = 100ms});
  node(2).draw_time = 300ms;
  cluster.run(2s);
  EXPECT_THAT(node(0).log, HasSubstr("it took more than 0.1 s"));
  EXPECT_LE(longest_stall(cluster, 3), 130ms);
  node(2).draw_time = 2ms;
  cluster.run(5s);
  EXPECT_TRUE(in_lock(cluster));
}

TEST_F(FourNodes, ALeaderWhoseDrawingHangsGivesUpTheLead) {
  begin({.frame_timeout = 1s});
  node(0).draw_time = 60s;
  cluster.run(2s);
  EXPECT_THAT(cluster.leaders(), ElementsAre(1));
  EXPECT_EQ(last(3).release.nodes, 3U);
}

TEST_F(FourNodes, SoDoesOneThatHungJustBeforeItCameToLead) {
  begin({.frame_timeout = 2s});
  node(1).draw_time = 60s;
  cluster.run(100ms);
  cluster.kill(0);
  cluster.run(3s);
  EXPECT_THAT(cluster.leaders(), ElementsAre(2));
  EXPECT_EQ(last(3).release.leader, 2U);
}

TEST_F(FourNodes, ANodeThatDrawsAnotherStateNeverPresentsIt) {
  begin();
  node(1).misdraws = true;
  cluster.run(100ms);
  const std::size_t before = node(1).shown.size();
  cluster.run(8s);
  EXPECT_EQ(node(1).shown.size(), before);
  EXPECT_THAT(node(0).log, HasSubstr("drew another state"));
  EXPECT_LE(longest_stall(cluster, 2), 32ms);
}

TEST_F(FourNodes, ALateNodeLoadsWithoutStallingTheOthersAndThenJoins) {
  for (const std::size_t i : {0U, 1U, 2U}) cluster.start(i);
  cluster.run(4s);
  EXPECT_THAT(node(0).log, HasSubstr(R"(starting without node "d")"));
  node(3).load_time = 5s;
  cluster.start(3);
  cluster.run(5200ms);
  EXPECT_TRUE(in_lock(cluster));
  EXPECT_LE(longest_stall(cluster, 1), 32ms);
}

TEST_F(FourNodes, TheNextLivingNodeTakesOverWithinASecondAndTheOldLeaderReturnsToFollow) {
  begin();
  cluster.kill(1);
  cluster.kill(0, true);
  cluster.run(1s);
  EXPECT_THAT(cluster.leaders(), ElementsAre(2));
  EXPECT_EQ(last(3).release.epoch, 2U);
  EXPECT_LE(longest_stall(cluster, 3), 600ms);
  cluster.start_all();
  cluster.run(2s);
  EXPECT_TRUE(in_lock(cluster));
  EXPECT_EQ(last(0).release.leader, 2U);
  EXPECT_EQ(cluster.disagreements, 0U);
}

TEST_F(FourNodes, AFrozenLeaderShowsNothingOfItsOwnWhenItWakes) {
  begin();
  node(0).frozen_until = cluster.now() + 3s;
  cluster.run(4s);
  EXPECT_TRUE(in_lock(cluster));
  EXPECT_THAT(cluster.leaders(), ElementsAre(1));
  EXPECT_EQ(cluster.disagreements, 0U);
}

TEST_F(FourNodes, APauseOfEveryNodeAtOnceIsNoFault) {
  begin();
  for (auto& each : cluster.nodes) each.frozen_until = cluster.now() + 10s;
  cluster.run(11s);
  EXPECT_TRUE(in_lock(cluster));
  EXPECT_EQ(node(0).log, "");
}

TEST_F(FourNodes, ANodeThatWasCutOffLeadsItselfMeanwhileButDoesNotTakeOver) {
  begin();
  cluster.isolate(3, true);
  cluster.run(2s);
  EXPECT_THAT(cluster.leaders(), ElementsAre(0, 3));
  cluster.isolate(3, false);
  cluster.run(2s);
  EXPECT_TRUE(in_lock(cluster));
  EXPECT_THAT(cluster.leaders(), ElementsAre(0));
}

TEST_F(FourNodes, ANodeThatReachesFollowersButNotTheirLeaderHoldsStill) {
  begin();
  cluster.set_cut(0, 1, true);
  cluster.set_cut(1, 0, true);
  cluster.run(5s);
  EXPECT_THAT(cluster.leaders(), ElementsAre(0));
  EXPECT_GT(cluster.now() - last(1).at, 4s);
}

TEST_F(FourNodes, ThePolicyCanEndTheShowOnAnyLoss) {
  begin({.survives_follower = false});
  cluster.kill(2);
  cluster.run(1s);
  for (const std::size_t i : {0U, 1U, 3U}) EXPECT_THAT(failure(i), HasSubstr(R"(lost node "c")"));
  begin({.survives_leader = false});
  cluster.kill(0);
  cluster.run(1s);
  for (const std::size_t i : {1U, 2U, 3U}) EXPECT_THAT(failure(i), HasSubstr("lost the leader"));
}

TEST_F(FourNodes, UnderThatPolicyANodeThatNeverComesIsNamedOnAllTheOthers) {
  cluster = SimulatedCluster(4, {.join_timeout = 10s, .survives_follower = false});
  for (const std::size_t i : {0U, 1U, 3U}) cluster.start(i);
  cluster.run(11s);
  for (const std::size_t i : {0U, 1U, 3U}) {
    EXPECT_THAT(failure(i), HasSubstr(R"(gave up after 10 s of waiting for node "c")"));
    EXPECT_THAT(failure(i), Not(HasSubstr(R"("b")")));
  }
}

TEST_F(FourNodes, AShowStartsWithoutItsFirstNodeOnceThatIsOverdue) {
  for (const std::size_t i : {3U, 2U, 1U}) cluster.start(i);
  cluster.run(59s);
  EXPECT_TRUE(cluster.leaders().empty());
  cluster.run(2s);
  EXPECT_THAT(cluster.leaders(), ElementsAre(1));
  EXPECT_EQ(node(3).shown.at(0).number, 0U);
}

TEST_F(FourNodes, ANodeWithAnotherRigIsRefusedByName) {
  node(2).rig = 7;
  cluster.start_all();
  cluster.run(8s);
  EXPECT_THAT(failure(2), HasSubstr(R"(node "c" is refused: its rig differs)"));
  EXPECT_TRUE(node(2).shown.empty());
  EXPECT_EQ(last(0).release.nodes, 3U);
}

TEST_F(FourNodes, AnEditTakesEffectInOneFrameOnceTheSlowestHasLoadedIt) {
  begin();
  node(3).load_time = 2s;
  node(0).lock->propose({.id = 2, .rigs = {1}});
  cluster.run(1900ms);
  EXPECT_EQ(last(0).edition, 1U);
  cluster.run(300ms);
  for (std::size_t i = 0; i < 4; ++i) EXPECT_EQ(last(i).edition, 2U);
  EXPECT_LE(longest_stall(cluster, 1), 32ms);
  EXPECT_EQ(cluster.disagreements, 0U);
}

TEST_F(FourNodes, AnEditThatOneNodeCannotLoadIsWithdrawn) {
  begin();
  node(2).cannot_load = 2;
  node(0).lock->propose({.id = 2, .rigs = {1}});
  cluster.run(1s);
  EXPECT_THAT(node(0).log, HasSubstr(R"(node "c" (host:1) cannot load it: it is too big.)"));
  EXPECT_EQ(last(0).edition, 1U);
  EXPECT_TRUE(in_lock(cluster));
}

TEST_F(FourNodes, EachKnowsTheLeadersClockThoughTheyAreMinutesApart) {
  cluster.most_delay = 6ms;
  begin();
  for (std::size_t i = 1; i < 4; ++i) {
    const auto error =
        last(i).release.to_leader_clock.value() - (node(0).clock_ahead - node(i).clock_ahead);
    EXPECT_LE(std::chrono::abs(error), SimulatedCluster::step);
    const auto& own = node(i).shown.end()[-2];
    EXPECT_NEAR(last(i).release.skew.value().count(),
                net::Seconds(own.at - node(0).shown.at(own.number).at + error).count(), 0.004);
  }
}

/// Does one harm, or mends one. With `crashes_only`, the last node is spared and no link is cut.
void disturb(SimulatedCluster& cluster, std::mt19937& random, bool crashes_only) {
  const std::size_t count = cluster.nodes.size();
  const auto leaders = cluster.leaders();
  const std::size_t a = random() % 3 == 0 && !leaders.empty() ? leaders[0] : random() % count;
  const std::size_t b = (a + 1 + random() % (count - 1)) % count;
  SimulatedCluster::Node& node = cluster.nodes[a];
  const auto choice = random() % (crashes_only ? 5 : 11);
  if (choice < 2 && !(crashes_only && a + 1 == count)) cluster.kill(a, choice == 1);
  if (choice == 2) cluster.start_all();
  if (choice == 3) node.draw_time = Ms(random() % 300);
  if (choice == 4 && node.lock) node.lock->propose({.id = 2 + random() % 3, .rigs = {1}});
  if (choice == 5) node.frozen_until = cluster.now() + Ms(random() % 900);
  if (choice == 6) cluster.reset_link(a, b);
  if (choice == 7) cluster.isolate(a, random() % 3 != 0);
  if (choice == 8 || choice == 9) cluster.set_cut(a, b, true);
  if (choice == 9) cluster.set_cut(b, a, true);
  const auto sides = random();
  for (std::size_t i = 0; choice == 10 && i < count * count; ++i)
    cluster.set_cut(i / count, i % count, ((sides >> (i / count) ^ sides >> (i % count)) & 1) != 0);
}

class Schedules : public testing::TestWithParam<unsigned> {};

TEST_P(Schedules, NoTwoConnectedNodesDisagreeAndTheClusterAlwaysRecovers) {
  std::size_t changes_of_leader = 0;
  std::size_t splits = 0;
  Ms slowest{0};
  for (unsigned seed = GetParam() * 2500; seed < (GetParam() + 1) * 2500; ++seed) {
    std::mt19937 random(seed);
    SimulatedCluster cluster(2 + seed % 5, {}, seed);
    const bool crashes_only = random() % 4 == 0;
    cluster.most_delay = Ms(random() % 25);
    for (auto& node : cluster.nodes) node.load_time = Ms(random() % 200);
    cluster.start_all();
    cluster.run(Ms(crashes_only ? 700 : random() % 700));
    for (auto faults = 1 + random() % 10; faults > 0; --faults) {
      disturb(cluster, random, crashes_only);
      cluster.run(Ms(random() % 2 == 0 ? random() % 40 : random() % 700));
    }

    for (std::size_t i = 0; i < cluster.nodes.size(); ++i) {
      cluster.isolate(i, false);
      cluster.nodes[i].frozen_until = {};
      cluster.nodes[i].draw_time = 2ms;
    }
    cluster.start_all();
    const Ms healed = cluster.now();
    // It must also stay recovered, for longer than any silence takes to be noticed.
    Ms recovered = healed;
    while (cluster.now() - recovered < 500ms && recovered - healed <= 2s) {
      cluster.run(20ms);
      if (!in_lock(cluster)) recovered = cluster.now();
    }
    ASSERT_LE(recovered - healed, 2s) << "seed " << seed;
    ASSERT_EQ(cluster.violation, "") << "seed " << seed;
    ASSERT_TRUE(!crashes_only || cluster.disagreements == 0) << "seed " << seed;
    slowest = std::max(slowest, recovered - healed);
    changes_of_leader += cluster.nodes[0].shown.back().release.epoch > 1 ? 1 : 0;
    splits += cluster.disagreements > 0 ? 1 : 0;
  }
  std::cout << changes_of_leader << " schedules changed leader and " << splits
            << " split. The slowest recovery took " << slowest.count() << " ms.\n";
  EXPECT_GT(changes_of_leader, 500U);
  EXPECT_GT(splits, 100U);
}

INSTANTIATE_TEST_SUITE_P(TenThousand, Schedules, testing::Range(0U, 4U));

}  // namespace
}  // namespace cupola::test
