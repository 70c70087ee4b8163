#pragma once

#include <optional>

#include "cupola/runtime/desk.hpp"
#include "cupola/runtime/node.hpp"
#include "cupola/runtime/simulation.hpp"

#include "content/content.hpp"
#include "host/hosts.hpp"
#include "node/directions.hpp"
#include "node/governor.hpp"
#include "node/pacer.hpp"
#include "recording/player.hpp"

namespace cupola::runtime {

/// The last frame that a node has had, from which it would go on as leader.
struct World {
  SceneState state;
  std::optional<std::uint64_t> frame;
  net::Clock::time_point received;
  Directions directions;
};

/// `scene` must outlive it.
[[nodiscard]] Simulation simulation_for(const Scene& scene, const display::Rig& rig,
                                        const ViewOptions& view, display::Pattern pattern);

/// The leader's extra work, for one term: it keeps time, simulates, and says what has changed.
class Director {
 public:
  /// `content` is what `world` was drawn with, if it has been. `options` must outlive this.
  Director(const net::Turn& turn, const World& world, Content content, const RunOptions& options);
  ~Director();

  [[nodiscard]] std::uint32_t term() const { return term_; }
  [[nodiscard]] net::Clock::time_point due() const;
  /// A replay that nobody can wind back has shown its last frame.
  [[nodiscard]] bool is_over() const { return options_.headless && player_ && player_->at_end(); }

  /// Whether nothing else has a claim on the room, so that it can go where a headset's wearer does.
  [[nodiscard]] bool may_move_room() const {
    return hosts_ && !hosts_->has_the_view() && !options_.view.camera;
  }
  void move_room(const Pose& pose) { simulation_->move_room(pose); }

  /// `content` is that of the turn's edition, and `notes` are the turn's.
  [[nodiscard]] net::Step step(const net::Turn& turn, const World& world, const Content& content,
                               const display::Controls& controls,
                               const std::map<std::size_t, NodeNote>& notes);

 private:
  [[nodiscard]] double rate_hz() const { return content_.rig.value->rate_hz; }
  [[nodiscard]] std::unique_ptr<Simulation> simulate(const Content& content,
                                                     display::Pattern pattern) const;
  [[nodiscard]] Directions directions_for(const std::map<std::size_t, NodeNote>& notes);
  void restart_clock(const net::Turn& turn, const World& world);

  const RunOptions& options_;
  std::uint32_t term_;
  Content content_;
  std::unique_ptr<Simulation> simulation_;
  std::optional<Player> player_;
  std::optional<Hosts> hosts_;  ///< Unless there is a player.
  SceneState state_;
  std::optional<Pacer> pacer_;
  Governor governor_;
  double first_time_s_ = 0;
  std::uint64_t first_frame_ = 0;
};

}  // namespace cupola::runtime
