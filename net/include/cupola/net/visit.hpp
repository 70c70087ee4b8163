#pragma once

#include <memory>
#include <optional>
#include <string>

#include "cupola/net/member.hpp"
#include "cupola/net/store.hpp"

// Talking to a running node from outside frame lock. None of this can delay a frame.
namespace cupola::net {

/// What a node says of itself.
struct Report {
  std::string version;  ///< Of its program.
  Role role = Role::seeking;
  std::string leader;  ///< Empty while it is seeking.
  std::uint32_t epoch = 0;
  std::uint32_t nodes = 0;             ///< In its frame lock.
  std::optional<std::uint64_t> frame;  ///< The last that it presented.
  double draw_ms = 0;
  std::optional<double> skew_ms;  ///< How long after its leader it swapped.
};

/// A link to one node. Everything blocks for at most `patience`, and throws `ClusterError`.
class Visit {
 public:
  Visit(const Roster& roster, std::size_t node, Seconds patience = Seconds(5));
  ~Visit();

  [[nodiscard]] Report ask();

  /// Ends the show on every node that this one can reach.
  void stop_show();

  /// The next piece of a file that the show names.
  [[nodiscard]] Bytes fetch(const Digest& digest, std::uint64_t offset);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

/// Answers visitors at a member's address while it lives, and takes no part in any show. It lets
/// the address, the firewall and the key be tried beforehand. Throws `ClusterError`.
class StandIn {
 public:
  StandIn(const Roster& roster, std::size_t self);
  ~StandIn();

  /// Whether a visitor has asked to end the show since the last call.
  [[nodiscard]] bool take_stop();

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace cupola::net
