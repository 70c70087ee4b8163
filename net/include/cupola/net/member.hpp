#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "cupola/net/key.hpp"

namespace cupola::net {

using Bytes = std::vector<std::byte>;
using Seconds = std::chrono::duration<double>;
using Clock = std::chrono::steady_clock;

struct Member {
  std::string name;
  std::string host;  ///< Empty for a member that is alone and needs no network.
  std::uint16_t port = 0;

  bool operator==(const Member&) const = default;
};

/// All that it takes to be let into a cluster, as a node or as a visitor.
struct Roster {
  std::vector<Member> members;  ///< In the order in which they lead.
  std::optional<Key> key{};     ///< Without one, links are neither encrypted nor authenticated.
};

enum class Role : std::uint8_t {
  seeking,    ///< It has no leader.
  joining,    ///< It has found a leader, and is loading or waiting for a snapshot.
  following,  ///< It is in frame lock.
  gathering,  ///< It will lead, and is waiting for the others before the first frame.
  leading,
};

/// Why this node or visitor cannot go on. The message names the member at fault.
class ClusterError : public std::runtime_error {
 public:
  enum class Cause {
    listening,  ///< This node cannot listen on its address.
    refused,    ///< The key, the protocol or the rig is not the cluster's.
    broken,     ///< This node found another to be late, gone or talking nonsense.
    told,       ///< Another node ended the show with an error of its own.
  };
  ClusterError(Cause cause, const std::string& message)
      : std::runtime_error(message), cause_(cause) {}
  [[nodiscard]] Cause cause() const { return cause_; }

 private:
  Cause cause_;
};

/// `node "p3" (127.0.0.1:20403)`
[[nodiscard]] std::string describe(const Member& member);

/// Whether `host` is an address of this machine, or a name for one.
[[nodiscard]] bool is_this_machine(const std::string& host);

/// Whether only this machine can reach `host`. False for a name that cannot be resolved.
[[nodiscard]] bool is_loopback(const std::string& host);

}  // namespace cupola::net
