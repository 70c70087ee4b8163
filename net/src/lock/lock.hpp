#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "wire/wire.hpp"

// Frame lock as state machines with no socket and no clock: events go in, messages come out.
namespace cupola::net {

using LinkId = std::uint64_t;

struct Outgoing {
  std::vector<LinkId> to;
  Message message;
  bool last = false;  ///< Close the links once it is sent.
};

/// How the show ended.
struct Ending {
  std::string failure;  ///< Empty when it ended in order.
  ClusterError::Cause cause = ClusterError::Cause::broken;
};

/// What the leader's and the followers' machines have in common.
class Lock {
 public:
  enum class Phase {
    joining,
    between_frames,  ///< The last frame may be shown, and the next has not arrived.
    drawing,
    awaiting_swap,
  };

  [[nodiscard]] Phase phase() const { return phase_; }
  [[nodiscard]] const std::optional<Ending>& ending() const { return ending_; }
  [[nodiscard]] std::uint64_t frames_released() const { return number_; }
  [[nodiscard]] std::vector<Outgoing> take_outgoing() { return std::exchange(outgoing_, {}); }

 protected:
  Lock(ClusterSettings settings, Fingerprints fingerprints)
      : settings_(std::move(settings)), fingerprints_(fingerprints) {}

  /// Records the ending and tells `links`, unless the show has ended already.
  void end(Ending ending, std::vector<LinkId> links) {
    if (ending_) return;
    outgoing_.push_back({std::move(links), Stop{ending.failure}, true});
    ending_ = std::move(ending);
  }

  ClusterSettings settings_;
  Fingerprints fingerprints_;
  Phase phase_ = Phase::joining;
  std::uint64_t number_ = 0;  ///< Of the frame in hand, or else the next.
  std::optional<Ending> ending_;
  std::vector<Outgoing> outgoing_;
};

/// `node "p3" (127.0.0.1:20403)`
[[nodiscard]] std::string describe(const Member& member);

class Leader : public Lock {
 public:
  Leader(ClusterSettings settings, Fingerprints fingerprints);

  void on_message(LinkId link, Message message);
  void on_closed(LinkId link, const std::string& why);

  void publish(Frame frame);
  void drawn(std::uint64_t state_hash);
  void stop(Ending ending);

  /// Whom and what the machine is waiting for, to complete "waiting for ...".
  [[nodiscard]] std::string awaited() const;

 private:
  struct Seat {
    Member member;
    std::optional<LinkId> link;
    std::optional<std::uint64_t> state_hash;  ///< Once it is ready.
  };

  void greet(LinkId link, const Hello& hello);
  void advance();
  [[nodiscard]] std::vector<LinkId> links() const;

  std::vector<Seat> seats_;
  std::uint64_t state_hash_ = 0;
};

class Follower : public Lock {
 public:
  Follower(ClusterSettings settings, Fingerprints fingerprints)
      : Lock(std::move(settings), fingerprints) {}

  void on_connected(LinkId link);
  void on_message(LinkId link, Message message);
  void on_closed(LinkId link, const std::string& why);

  /// The frame that has arrived and has not been taken yet.
  [[nodiscard]] std::optional<Frame> take_frame() { return std::exchange(frame_, {}); }
  void drawn(std::uint64_t state_hash);
  void stop(Ending ending);

  [[nodiscard]] std::string awaited() const;

 private:
  std::optional<LinkId> link_;
  bool welcomed_ = false;
  std::optional<Frame> frame_;
};

}  // namespace cupola::net
