#pragma once

#include <condition_variable>
#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "cupola/net/member.hpp"
#include "cupola/runtime/scene.hpp"
#include "cupola/runtime/timing.hpp"

namespace cupola::runtime {

constexpr std::size_t max_spans_of_note = 1500;

/// What a node tells its leader with each frame.
struct NodeNote {
  std::uint64_t frame = 0;
  double draw_ms = 0;
  std::optional<double> skew_ms{};
  std::optional<Transform> head{};  ///< Of its headset's wearer, in the room.
  std::string trouble{};            ///< With a film or the sound.
  std::uint32_t output = 0;         ///< That the thumbnail is of.
  std::string thumbnail{};          ///< A JPEG, now and then while somebody is looking.
  std::vector<Span> spans{};        ///< By the leader's clock, while it is tracing.
};

/// Where the leader's frame loop meets whatever controls the show from other threads. The loop's
/// side never waits for more than a copy.
class Desk {
 public:
  static constexpr std::size_t frames_remembered = 120;
  static constexpr std::size_t most_waiting = 256;

  struct Health {
    bool in_lock = false;
    std::deque<double> draw_ms;  ///< Oldest first.
    std::optional<double> skew_ms;
    std::string trouble;
  };

  /// The last frame that this node presented as leader.
  struct View {
    std::shared_ptr<const display::Rig> rig;
    std::shared_ptr<const Scene> scene;
    SceneState state;  ///< Without entities or actors.
    std::uint64_t frame = 0;
    std::size_t leader = 0;
  };

  /// This node does not lead, or the command did not reach a frame.
  class Unavailable : public std::runtime_error {
   public:
    using std::runtime_error::runtime_error;
  };

  /// Null unless this node leads.
  [[nodiscard]] std::shared_ptr<const View> view() const;
  /// In the order of the rig's nodes.
  [[nodiscard]] std::vector<Health> health() const;
  /// Empty until one has come. Nodes make them only while this is being called.
  [[nodiscard]] std::string thumbnail(std::size_t output);

  /// Hands over a command that was made for that view's rig and scene. With any patience, it waits
  /// until all nodes have presented a frame with it. Throws `Unavailable`.
  void send(const Command& command, const View& made_for, net::Seconds patience);

  // The frame loop's side.
  [[nodiscard]] std::vector<Command> take_commands(const std::shared_ptr<const display::Rig>& rig,
                                                   const std::shared_ptr<const Scene>& scene);
  [[nodiscard]] bool wants_thumbnails() const;
  void hear(std::size_t node_count, const std::map<std::size_t, NodeNote>& notes);
  void presented(View view);
  void stand_down();

 private:
  struct Order;

  mutable std::mutex mutex_;
  std::condition_variable settled_;
  std::shared_ptr<const View> view_;
  std::vector<Health> health_;
  std::map<std::size_t, std::string> thumbnails_;
  net::Clock::time_point thumbnails_until_;
  std::vector<std::shared_ptr<Order>> orders_;
};

}  // namespace cupola::runtime
