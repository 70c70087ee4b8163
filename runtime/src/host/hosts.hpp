#pragma once

#include <memory>

#include "cupola/runtime/node.hpp"

#include "content/content.hpp"

namespace cupola::runtime {

/// All that the leader listens to: flight models, traffic and a head tracker.
class Hosts {
 public:
  /// With `inherited`, which is another leader's last state, its traffic stays where it is until
  /// the hosts speak of it, and a port that is busy is tried again. Otherwise that throws
  /// `std::runtime_error`. `options` must outlive this.
  Hosts(const RunOptions& options, const Content& content, const SceneState* inherited);
  ~Hosts();

  /// For an edit of the show.
  void change_to(const Content& content);

  /// Changes the simulation's state to what has been heard up to now.
  void steer(SceneState& state, std::uint64_t frame);
  /// Whether a host placed the room in the last frame.
  [[nodiscard]] bool has_the_view() const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace cupola::runtime
