#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace cupola::net {

using Bytes = std::vector<std::byte>;
using Seconds = std::chrono::duration<double>;

constexpr std::size_t max_state_bytes = std::size_t{64} << 20;

struct Member {
  std::string name;
  std::string host;  ///< Empty for a member that is alone and needs no network.
  std::uint16_t port = 0;
};

struct ClusterSettings {
  std::vector<Member> members;  ///< The first leads.
  std::size_t self = 0;
  Seconds join_timeout{60};   ///< How long to wait for every member to arrive.
  Seconds frame_timeout{30};  ///< How long to wait for one frame.
};

/// Hashes of what all members must have in common. The leader refuses a member that differs.
struct Fingerprints {
  std::uint64_t rig = 0;
  std::uint64_t scene = 0;
};

/// The change of state from the frame before. To this module it is only bytes.
struct Frame {
  std::uint64_t number = 0;  ///< From 0, without gaps.
  Bytes delta;
};

/// Why this node cannot go on. The message names the member at fault.
class ClusterError : public std::runtime_error {
 public:
  enum class Cause {
    listening,  ///< This node cannot listen on its address.
    refused,    ///< The leader will not have this node.
    broken,     ///< This node found another to be late, gone or talking nonsense.
    told,       ///< Another node ended the show with an error of its own.
  };
  ClusterError(Cause cause, const std::string& message)
      : std::runtime_error(message), cause_(cause) {}
  [[nodiscard]] Cause cause() const { return cause_; }

 private:
  Cause cause_;
};

/// One node's part in frame lock. Each frame the leader sends a delta; every node applies it whole,
/// draws and reports ready; then the leader releases them all to swap.
///
/// It does its work within its calls, on the caller's thread. Every wait has a deadline, past which
/// it throws `ClusterError`. A wait that gives nothing or false means the show has ended in order.
class Cluster {
 public:
  /// Starts listening, on this member's address only. `keep_waiting` is asked many times a second
  /// during every wait; if it says no, the show ends on all nodes.
  explicit Cluster(ClusterSettings settings, std::function<bool()> keep_waiting = {});
  ~Cluster();

  [[nodiscard]] bool leads() const;
  [[nodiscard]] const std::string& leader_name() const;

  /// Meets the other members, which may start in any order. Call it once ready to draw.
  [[nodiscard]] bool join(Fingerprints fingerprints);

  /// The next frame, whole. Only the leader calls `step`, for the delta that all will apply.
  [[nodiscard]] std::optional<Frame> next_frame(const std::function<Bytes()>& step);

  /// Reports the frame drawn, and waits until every node has. The leader checks that all drew the
  /// same `state_hash`.
  [[nodiscard]] bool await_swap(std::uint64_t state_hash);

  /// Ends the show on every node: in order, or with `failure` as their error.
  void stop(const std::optional<std::string>& failure = {});

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

/// Whether `host` is an address of this machine, or a name for one.
[[nodiscard]] bool is_this_machine(const std::string& host);

}  // namespace cupola::net
