#pragma once

#include <map>

#include "cupola/net/dis.hpp"
#include "cupola/runtime/scene.hpp"

#include "host/watch.hpp"

namespace cupola::runtime {

/// Of each protocol.
constexpr std::size_t max_host_entities = 4096;

/// The entities of a DIS exercise, by dead reckoning.
class Traffic {
 public:
  void receive(std::span<const std::byte> datagram, double arrived_s, const HostSettings& settings,
               Watch& watch);

  /// Forgets those that have timed out, and adds the rest to the actors.
  void place(const Scene& scene, double now_s, Watch& watch, SceneState& world);

  [[nodiscard]] bool knows(std::uint64_t actor) const { return entities_.contains(actor); }

 private:
  struct Reported {
    net::dis::EntityState state;
    double time_s = 0;  ///< For which `state` holds.
    double arrived_s = 0;
  };

  std::map<std::uint64_t, Reported> entities_;  ///< By their actors' ids.
};

}  // namespace cupola::runtime
