#include <algorithm>
#include <thread>

#include "cupola/net/visit.hpp"

#include "net/three_nodes.hpp"

namespace cupola::net {
namespace {

using namespace std::chrono_literals;
using testing::HasSubstr;

TEST_F(ThreeNodes, StartInAnyOrderAndShowTheSameFrames) {
  std::array<std::size_t, 3> order{0, 1, 2};
  do {
    std::vector<std::future<std::string>> nodes;
    for (const std::size_t self : order) {
      nodes.push_back(start(self, self == 0 ? stop_after(200) : Hook()));
      std::this_thread::sleep_for(70ms);
    }
    for (auto& node : nodes) EXPECT_EQ(node.get(), "200");
  } while (std::ranges::next_permutation(order).found);
}

TEST_F(ThreeNodes, AStateFarLargerThanTheSocketsBuffersArrivesWholeWithOrWithoutTls) {
  delta_bytes = 20 << 20;
  for (int round = 0; round < 2; ++round) {
    for (auto& node : std::array{start(0, stop_after(3)), start(1), start(2)})
      EXPECT_EQ(node.get(), "3");
    settings.roster.key.reset();
  }
}

TEST_F(ThreeNodes, AFollowerCanEndTheShowForAll) {
  for (auto& node : std::array{start(0), start(1), start(2, stop_after(10))})
    EXPECT_EQ(node.get(), "10");
}

TEST_F(ThreeNodes, ALeaderCanEndTheShowWhileItMakesAFrame) {
  settings.policy.start_wait = 0s;
  std::optional<Cluster> leader;
  leader.emplace(settings, [&] { (void)leader->hold(edition.id); });
  leader->propose(edition);
  const auto step = [&](const Turn&) {
    leader->stop();
    return Step{};
  };
  EXPECT_FALSE(leader->next_frame({.due = {}, .step = step}));
}

TEST_F(ThreeNodes, ALeaderThatNeverComesIsNamed) {
  settings.policy.join_timeout = 200ms;
  EXPECT_THAT(start(1).get(),
              HasSubstr(R"(gave up after 0.2 s of waiting for the leader, node "a")"));
}

TEST_F(ThreeNodes, TheOthersGoOnWhenAnyOneVanishes) {
  for (std::size_t gone = 0; gone < 3; ++gone) {
    const auto vanishing = start(gone, [](Cluster&, std::uint64_t shown) { return shown < 5; });
    for (auto& node : std::array{start((gone + 1) % 3, stop_after(50)), start((gone + 2) % 3)})
      EXPECT_GE(std::stoi(node.get()), 49);
  }
}

TEST_F(ThreeNodes, ANodeThatIsAwayDrawingForLongerThanTheTimeoutIsNotDropped) {
  settings.policy.node_timeout = 1s;
  const auto dawdle = [](Cluster&, std::uint64_t shown) {
    if (shown == 3) std::this_thread::sleep_for(2500ms);
    return true;
  };
  for (auto& node : std::array{start(0, stop_after(9)), start(1, dawdle), start(2)})
    EXPECT_EQ(node.get(), "9");
}

TEST_F(ThreeNodes, WhereThePolicySaysToStopOneNodesFailureReachesTheOthersInItsOwnWords) {
  settings.policy.survives_follower = false;
  const auto failing = start(2, [](Cluster& cluster, std::uint64_t shown) {
    if (shown == 5) cluster.leave("the lamp is out.");
    return true;
  });
  for (auto& node : std::array{start(0), start(1)})
    EXPECT_THAT(node.get(), testing::MatchesRegex(R"(lost node "c" .*: the lamp is out\.)"));
}

TEST_F(ThreeNodes, AWaitCanBeInterrupted) {
  auto nodes = std::array{start(0), start(1)};
  interrupted = true;
  for (auto& node : nodes) EXPECT_EQ(node.get(), "0");
}

TEST_F(ThreeNodes, AnyNodeTellsAVisitorWhoLeadsAndCanBeAskedToStopTheShow) {
  auto nodes = std::array{start(0), start(1), start(2)};
  ASSERT_TRUE(all_show_more());
  Visit visit(settings.roster, 2);
  const Report report = visit.ask();
  EXPECT_EQ(report.role, Role::following);
  EXPECT_EQ(report.leader, "a");
  EXPECT_GE(report.frame, 19U);
  visit.stop_show();
  for (auto& node : nodes) EXPECT_GT(std::stoi(node.get()), 19);
}

TEST_F(ThreeNodes, OnlyTheFilesOfTheEditionAreServed) {
  const test::Scratch scratch;
  const Store& store = settings.store.emplace(scratch / "cache");
  const FileId named = identify(scratch.write("named", "a model"));
  const FileId other = identify(scratch.write("other", "last year's show"));
  store.add(scratch / "named", named);
  store.add(scratch / "other", other);
  edition.files = {named};
  const auto nodes = std::array{start(0), start(1), start(2)};
  EXPECT_TRUE(all_show_more());
  Visit visit(settings.roster, 0);
  EXPECT_EQ(visit.fetch(named.digest, 2).size(), 5U);
  EXPECT_EQ(visit.fetch(named.digest, UINT64_MAX).size(), 0U);
  EXPECT_THAT(test::error_of([&] { (void)visit.fetch(other.digest, 0); }),
              HasSubstr("names no such file"));
  interrupted = true;
}

TEST_F(ThreeNodes, ANodeListensOnlyOnItsOwnAddress) {
  const Cluster leader(settings);
  EXPECT_TRUE(test::Socket().connect_to(settings.roster.members[0].port, "127.0.0.1"));
  EXPECT_FALSE(test::Socket().connect_to(settings.roster.members[0].port, "127.0.0.2"));
}

TEST(Addresses, LoopbackIsThisMachineAndADocumentationAddressIsNot) {
  for (const char* host : {"127.0.0.9", "localhost"})
    EXPECT_TRUE(is_this_machine(host) && is_loopback(host));
  // Only tries to bind it; nothing is sent.
  EXPECT_FALSE(is_this_machine("192.0.2.1") || is_loopback("192.0.2.1"));
}

}  // namespace
}  // namespace cupola::net
