#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "cupola/net/frame.hpp"

namespace cupola::net {

struct ClusterSettings {
  Roster roster;
  std::size_t self = 0;
  Policy policy{};
  std::uint64_t rig = 0;         ///< This node's. It is refused unless the edition lists it.
  std::optional<Store> store{};  ///< From which the edition's files are served.
};

/// What a node does whenever it is the leader. Any node may come to be.
struct Leadership {
  std::function<Clock::time_point()> due;  ///< When the next frame should start.
  std::function<Step(const Turn&)> step;
};

/// One node's part in frame lock. Each frame the leader sends a delta; every node applies it whole,
/// draws and reports ready; then the leader releases them all to swap. Nodes, the leader among
/// them, may come and go at any time: docs/cluster.md has the rules.
///
/// Call it from one thread. Threads of its own answer for the node while that one is drawing.
class Cluster {
 public:
  /// Starts listening, on this member's address only, and calling the other members. `meanwhile` is
  /// called once a frame and many times a second during every wait, and may use this cluster.
  explicit Cluster(const ClusterSettings& settings, std::function<void()> meanwhile = {});
  ~Cluster();

  [[nodiscard]] Role role() const;
  /// Of the leader's latest frame, as far as this node has heard.
  [[nodiscard]] double time_s() const;
  /// As in `Turn`. An edit that was proposed in another term has been forgotten.
  [[nodiscard]] std::uint32_t term() const;

  /// Offers an edition whose files are in the store. Before a show it is the one to start with,
  /// should this node lead. From a leader it is an edit: all nodes change to it in the first frame
  /// after all have loaded it.
  void propose(Edition edition);
  /// The edit that the nodes are loading, or zero.
  [[nodiscard]] std::uint64_t proposed() const;

  [[nodiscard]] std::optional<Wanted> wanted() const;
  /// This node has loaded the edition, beside the one on show. False if it is no longer wanted.
  [[nodiscard]] bool hold(std::uint64_t edition);
  /// This node cannot load an edit. The leader withdraws it, and logs why.
  void decline(std::uint64_t edition, const std::string& why);

  /// The next frame, whole, or nothing once the show has ended in order. Throws `ClusterError`.
  [[nodiscard]] std::optional<Frame> next_frame(const Leadership& leadership);

  /// Reports the frame drawn, and waits until every node has. Nothing means that the frame is not
  /// to be shown, since the leader has gone or the show has ended. The note is in the leader's next
  /// `Turn`. Throws `ClusterError`.
  [[nodiscard]] std::optional<Release> await_swap(std::uint64_t state_hash, Bytes note = {});

  /// When the swap really took place, from which the skew is worked out.
  void presented(Clock::time_point time);

  /// Ends the show on every node.
  void stop();

  /// Takes this node out, telling the others why. The policy says whether they go on.
  void leave(const std::string& why);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace cupola::net
