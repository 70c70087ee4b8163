#include "lock/lock.hpp"

#include <algorithm>
#include <array>
#include <deque>
#include <random>

#include <gmock/gmock.h>

namespace cupola::net {
namespace {

using Phase = Lock::Phase;
using testing::HasSubstr;

ClusterSettings settings(std::size_t self) {
  return {.members = {{"a", "host", 1}, {"b", "host", 2}, {"c", "host", 3}}, .self = self};
}

/// A leader with "b" on link 1 and "c" on link 2, in the middle of frame 0.
Leader leader_in_frame() {
  Leader leader(settings(0), {});
  leader.on_message(1, Hello{"b", {}});
  leader.on_message(2, Hello{"c", {}});
  leader.publish({});
  leader.drawn(42);
  (void)leader.take_outgoing();
  return leader;
}

std::string refusal_of(Leader& leader, const Hello& hello) {
  leader.on_message(9, hello);
  return std::get<Refusal>(leader.take_outgoing().back().message).reason;
}

/// Three machines, with messages in flight between them for as long as a seeded schedule says.
class Schedule {
 public:
  explicit Schedule(unsigned seed) : random_(seed) {}

  void step() {
    const std::size_t i = random_() % 2;
    Follower& follower = followers_[i];
    const auto choice = random_() % 5;
    if (choice == 0 && !std::exchange(connected_[i], true)) follower.on_connected(i);
    if (choice == 1 && !up_[i].empty()) leader_.on_message(i, take(up_[i]));
    if (choice == 2 && !down_[i].empty()) follower.on_message(i, take(down_[i]));
    if (choice == 3) {
      if (const auto frame = follower.take_frame()) {
        EXPECT_EQ(frame->number, drawn_[i]++);
        follower.drawn(frame->number);
      }
    }
    if (choice == 4 && leader_.phase() == Phase::drawing) {
      leader_.drawn(drawn_[2]++);
    } else if (choice == 4 && leader_.phase() == Phase::between_frames) {
      leader_.publish({leader_.frames_released(), {}});
    }
    for (const Outgoing& outgoing : follower.take_outgoing()) up_[i].push_back(outgoing.message);
    for (const Outgoing& outgoing : leader_.take_outgoing()) {
      for (const LinkId link : outgoing.to) down_[link].push_back(outgoing.message);
    }
  }

  [[nodiscard]] std::array<std::uint64_t, 3> shown() const {
    return {followers_[0].frames_released(), followers_[1].frames_released(),
            leader_.frames_released()};
  }
  [[nodiscard]] std::uint64_t drawn_by_all() const { return std::ranges::min(drawn_); }

 private:
  static Message take(std::deque<Message>& queue) {
    Message message = std::move(queue.front());
    queue.pop_front();
    return message;
  }

  std::mt19937 random_;
  Leader leader_{settings(0), {}};
  std::array<Follower, 2> followers_{Follower(settings(1), {}), Follower(settings(2), {})};
  std::array<bool, 2> connected_{};
  std::array<std::deque<Message>, 2> up_;
  std::array<std::deque<Message>, 2> down_;
  std::array<std::uint64_t, 3> drawn_{};
};

TEST(FrameLock, UnderAnyDelaysNoNodeShowsAFrameBeforeAllHaveDrawnIt) {
  for (unsigned seed = 0; seed < 300; ++seed) {
    Schedule schedule(seed);
    for (int step = 0; step < 2000; ++step) {
      schedule.step();
      ASSERT_LE(std::ranges::max(schedule.shown()), schedule.drawn_by_all()) << seed;
      ASSERT_LE(std::ranges::max(schedule.shown()), std::ranges::min(schedule.shown()) + 1) << seed;
    }
    ASSERT_GT(std::ranges::min(schedule.shown()), 10U) << seed;
  }
}

TEST(FrameLock, TheLeaderNamesOnlyTheNodeThatIsLate) {
  Leader leader = leader_in_frame();
  leader.on_message(1, Ready{0, 42});
  EXPECT_EQ(leader.awaited(), R"(node "c" (host:3) to draw frame 0)");
}

TEST(FrameLock, ANodeThatDrewAnotherStateEndsTheShowBeforeTheSwap) {
  Leader leader = leader_in_frame();
  leader.on_message(1, Ready{0, 42});
  leader.on_message(2, Ready{0, 43});
  EXPECT_EQ(leader.frames_released(), 0U);
  EXPECT_THAT(leader.ending().value().failure, HasSubstr(R"("c" (host:3) drew another state)"));
}

TEST(FrameLock, MessagesOutOfTurnAreNotObeyed) {
  Leader leader = leader_in_frame();
  leader.on_message(1, Ready{5, 42});
  EXPECT_THAT(leader.ending().value().failure,
              HasSubstr(R"("b" (host:2) sent a message out of turn)"));

  Follower follower(settings(1), {});
  follower.on_connected(1);
  follower.on_message(1, Welcome{});
  follower.on_message(1, Frame{1, {}});
  EXPECT_FALSE(follower.take_frame());
  EXPECT_THAT(follower.ending().value().failure, HasSubstr("out of turn"));
}

TEST(FrameLock, WhoeverDoesNotBelongIsRefusedWithTheReasonAndTheShowGoesOn) {
  Leader leader = leader_in_frame();
  EXPECT_THAT(refusal_of(leader, {"b", {1, 0}}), HasSubstr("its rig differs"));
  EXPECT_THAT(refusal_of(leader, {"b", {0, 1}}), HasSubstr("its scene differs"));
  EXPECT_THAT(refusal_of(leader, {"z", {}}), HasSubstr("no follower of that name"));
  EXPECT_THAT(refusal_of(leader, {"b", {}}), HasSubstr("has joined already"));
  leader.on_message(9, Stop{"a stranger says stop"});
  leader.on_closed(9, "gone");
  EXPECT_FALSE(leader.ending());
}

TEST(FrameLock, BeforeTheShowANodeMayGoAndComeAgain) {
  Leader leader(settings(0), {});
  leader.on_message(1, Hello{"b", {}});
  leader.on_closed(1, "crashed");
  leader.on_message(2, Hello{"c", {}});
  EXPECT_EQ(leader.phase(), Phase::joining);
  leader.on_message(3, Hello{"b", {}});
  EXPECT_EQ(leader.phase(), Phase::between_frames);
}

}  // namespace
}  // namespace cupola::net
