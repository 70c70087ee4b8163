#include "cupola/net/cluster.hpp"

#include <algorithm>
#include <atomic>
#include <future>
#include <thread>

#include <gmock/gmock.h>

#include "support/scratch.hpp"

namespace cupola::net {
namespace {

using namespace std::chrono_literals;
using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

/// Nodes "a", "b" and "c" over real sockets, a thread each.
class ThreeNodes : public testing::Test {
 protected:
  ClusterSettings settings_of(std::size_t self) const {
    ClusterSettings own = settings;
    own.self = self;
    return own;
  }

  /// Frame n is `delta_bytes` copies of the byte n.
  Bytes delta(std::uint64_t number) const {
    Bytes bytes(delta_bytes, static_cast<std::byte>(number));
    return bytes;
  }

  /// Runs a node until it has shown `frames`, then calls `finish`. Gives the count or the error.
  std::future<std::string> start(
      std::size_t self, std::uint64_t frames = UINT64_MAX,
      const std::function<void(Cluster&)>& finish = [](Cluster& c) { c.stop(); }) {
    return std::async(std::launch::async, [=, this]() -> std::string {
      std::uint64_t shown = 0;
      try {
        Cluster cluster(settings_of(self), [this] { return !interrupted; });
        for (bool going = cluster.join({}); going && shown < frames;) {
          const auto frame = cluster.next_frame([&] { return delta(shown); });
          if (frame && (frame->number != shown || frame->delta != delta(shown)))
            return "wrong frame";
          going = frame && cluster.await_swap(shown);
          if (going) ++shown;
        }
        finish(cluster);
      } catch (const ClusterError& error) {
        return error.what();
      }
      return std::to_string(shown);
    });
  }

  ClusterSettings settings{.members = {{"a", "127.0.0.1", test::free_port()},
                                       {"b", "127.0.0.1", test::free_port()},
                                       {"c", "localhost", test::free_port()}}};
  std::size_t delta_bytes = 100;
  std::atomic<bool> interrupted = false;
};

TEST_F(ThreeNodes, StartInAnyOrderAndShowTheSameFrames) {
  std::array<std::size_t, 3> order{0, 1, 2};
  do {
    std::vector<std::future<std::string>> nodes;
    for (const std::size_t self : order) {
      nodes.push_back(start(self, self == 0 ? 200 : UINT64_MAX));
      std::this_thread::sleep_for(70ms);
    }
    for (auto& node : nodes) EXPECT_EQ(node.get(), "200");
  } while (std::ranges::next_permutation(order).found);
}

TEST_F(ThreeNodes, AStateFarLargerThanTheSocketsBuffersArrivesWhole) {
  delta_bytes = 20 << 20;
  for (auto& node : std::array{start(0, 3), start(1), start(2)}) EXPECT_EQ(node.get(), "3");
}

TEST_F(ThreeNodes, AFollowerCanEndTheShowForAll) {
  for (auto& node : std::array{start(0), start(1), start(2, 10)}) EXPECT_EQ(node.get(), "10");
}

TEST_F(ThreeNodes, ANodeThatNeverComesIsNamedOnAllTheOthers) {
  settings.join_timeout = 2s;
  for (auto& node : std::array{start(0), start(1)}) {
    EXPECT_THAT(node.get(),
                AllOf(HasSubstr(R"(waiting for node "c" (localhost:)"), Not(HasSubstr(R"("b")"))));
  }
}

TEST_F(ThreeNodes, ALeaderThatNeverComesIsNamedWithTheReason) {
  settings.join_timeout = 200ms;
  EXPECT_THAT(start(1).get(),
              AllOf(HasSubstr(R"(the leader, node "a")"), HasSubstr("Connection refused")));
}

TEST_F(ThreeNodes, AFrozenFollowerIsNamedOnAllTheOthers) {
  settings.frame_timeout = 2s;
  std::promise<void> thaw;
  auto frozen = start(1, 5, [&](Cluster&) { thaw.get_future().wait(); });
  for (auto& node : std::array{start(0), start(2)}) {
    EXPECT_THAT(node.get(),
                AllOf(HasSubstr(R"(waiting for node "b")"), HasSubstr("to draw frame 5")));
  }
  thaw.set_value();
  frozen.wait();
}

TEST_F(ThreeNodes, AFrozenLeaderIsNamed) {
  settings.frame_timeout = 1s;
  std::promise<void> thaw;
  auto frozen = start(0, 5, [&](Cluster&) { thaw.get_future().wait(); });
  for (auto& node : std::array{start(1), start(2)}) {
    EXPECT_THAT(node.get(),
                AllOf(HasSubstr(R"(the leader, node "a")"), HasSubstr("to send frame 5")));
  }
  thaw.set_value();
  frozen.wait();
}

TEST_F(ThreeNodes, AFollowerThatVanishesIsNamed) {
  auto gone = start(2, 5, [](Cluster&) {});
  for (auto& node : std::array{start(0), start(1)})
    EXPECT_THAT(node.get(), HasSubstr(R"(lost node "c")"));
}

TEST_F(ThreeNodes, OneNodesFailureReachesTheOthersInItsOwnWords) {
  auto failing = start(2, 5, [](Cluster& cluster) { cluster.stop("the lamp is out."); });
  for (auto& node : std::array{start(0), start(1)})
    EXPECT_EQ(node.get(), R"(node "c" failed: the lamp is out.)");
}

TEST_F(ThreeNodes, AWaitCanBeInterrupted) {
  auto nodes = std::array{start(0), start(1)};
  interrupted = true;
  for (auto& node : nodes) EXPECT_EQ(node.get(), "0");
}

TEST_F(ThreeNodes, StrangersGetNoStateAndDoNotDisturbTheShow) {
  auto leader = start(0, 50);
  const std::array<test::Socket, 3> strangers;
  for (const test::Socket& stranger : strangers) {
    while (!stranger.connect_to(settings.members[0].port)) std::this_thread::sleep_for(10ms);
  }
  strangers[0].send("GET / HTTP/1.1\r\n\r\n");
  strangers[1].send("CUP");
  for (auto& node : std::array{start(1), start(2), std::move(leader)}) EXPECT_EQ(node.get(), "50");
  for (const test::Socket& stranger : strangers) EXPECT_EQ(stranger.receive_all(), "");
}

TEST_F(ThreeNodes, ANodeListensOnlyOnItsOwnAddress) {
  const Cluster leader(settings_of(0));
  EXPECT_TRUE(test::Socket().connect_to(settings.members[0].port, "127.0.0.1"));
  EXPECT_FALSE(test::Socket().connect_to(settings.members[0].port, "127.0.0.2"));
}

TEST(Addresses, LoopbackIsThisMachineAndADocumentationAddressIsNot) {
  EXPECT_TRUE(is_this_machine("127.0.0.9"));
  EXPECT_TRUE(is_this_machine("localhost"));
  EXPECT_FALSE(is_this_machine("192.0.2.1"));  // Only tries to bind it; nothing is sent.
}

}  // namespace
}  // namespace cupola::net
