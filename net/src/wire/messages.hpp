#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <variant>

#include "cupola/net/frame.hpp"
#include "cupola/net/visit.hpp"

// All that nodes and visitors say. docs/protocol.md gives the layout.
namespace cupola::net {

/// A reading of some node's monotonic clock, or a span of one.
using Nanoseconds = std::chrono::nanoseconds;

/// The first message of whoever calls. Its name comes first in every version of the protocol.
struct Hello {
  std::string name;  ///< Empty for a visitor.
  std::uint64_t roster = 0;
  std::uint32_t callee = 0;  ///< All share one key, so only this shows a call that went astray.
};
struct Welcome {};
struct Refusal {
  std::string reason;
};

struct Draw {
  std::uint64_t number = 0;
  std::uint32_t epoch = 0;
  std::uint64_t edition = 0;
  double time_s = 0;
  std::uint32_t ticket = 0;  ///< For a snapshot, that of the node which it seats. Otherwise zero.
  std::optional<Nanoseconds> last_swap;  ///< When the leader presented the frame before.
  Bytes delta;
};
struct Ready {
  std::uint64_t number = 0;
  std::uint64_t state_hash = 0;
  Bytes note{};
};
struct Swap {
  std::uint64_t number = 0;
  std::uint32_t nodes = 0;
  std::uint32_t slowest = 0;
  Nanoseconds slowest_took{0};
};
struct Stop {
  std::string failure;  ///< Empty when the show ends in order.
};

/// What a node tells all others as soon as it changes.
struct Standing {
  Role role = Role::seeking;
  std::uint32_t leader = 0;  ///< Its present leader, or else its last.
  std::uint32_t epoch = 0;
  /// Changes with each leader that it asks or that it becomes, so that no late message from an
  /// earlier time is taken for an answer.
  std::uint32_t ticket = 0;
  bool responsive = true;  ///< The thread that draws is not hung.
  /// Before its first frame with a leader: the number from which that frame may be, once every node
  /// that it is linked to has heard of its choice and none is with another leader.
  std::optional<std::uint64_t> clear_from;
  std::uint64_t rig = 0;
  std::uint64_t showing = 0;   ///< The edition of the last frame that it had, or zero.
  std::uint64_t prepared = 0;  ///< Another that it has loaded.

  [[nodiscard]] bool has_state() const { return showing != 0; }
  [[nodiscard]] bool holds(std::uint64_t edition) const {
    return edition != 0 && (edition == showing || edition == prepared);
  }
  bool operator==(const Standing&) const = default;
};

/// The timestamps of NTP's symmetric mode (RFC 5905).
struct Echo {
  Nanoseconds sent{0};
  std::optional<Nanoseconds> answers;  ///< The `sent` of the last one received.
  Nanoseconds held{0};                 ///< How long ago that was.
};

/// Also the heartbeat.
struct Status {
  Standing standing;
  std::uint32_t nodes = 0;  ///< In its frame lock.
  std::uint64_t next_frame = 0;
  double time_s = 0;  ///< Of the frame before that one, if there was one.
  Echo echo;
};

struct Offer {
  Edition now;
  Edition next;
};
struct Decline {
  std::uint64_t edition = 0;
  std::string why;
};
struct Leave {
  std::string why;
};

struct Ask {};
struct Fetch {
  Digest digest{};
  std::uint64_t offset = 0;
};
struct Piece {
  Bytes bytes;
};

/// A message's place in this list, from 1, is its type on the wire.
using Message = std::variant<Hello, Welcome, Refusal, Draw, Ready, Swap, Stop, Status, Offer,
                             Decline, Leave, Ask, Report, Fetch, Piece>;

}  // namespace cupola::net
