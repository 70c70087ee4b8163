#pragma once

#include <functional>
#include <memory>
#include <thread>

#include "cupola/display/context.hpp"

#include "headset/wearers_view.hpp"

namespace cupola::runtime {

struct HeadsetReport {
  /// "connecting", "lost", "ended", or the session's state.
  std::string_view state = "connecting";
  std::uint64_t frames = 0;             ///< That it has drawn.
  std::optional<std::uint64_t> showed;  ///< The show's frame in the last of them.
  std::size_t objects_drawn = 0;
  std::size_t pixels = 0;
  std::optional<Transform> head;  ///< In the room, while it is being drawn for.
  bool awaited = true;            ///< It is about to draw: for the first time, or again.
  std::string failure;            ///< Why it has never had a session, or can no longer draw.
};

/// Runs a node's headset on a thread of its own, at the headset's own rate. No call here waits for
/// the runtime, which may hang or die. Whenever it is lost, the thread connects again.
class HeadsetThread {
 public:
  /// `context` is current nowhere. `sole` leaves a first failure to the caller to tell of.
  HeadsetThread(std::size_t node, std::unique_ptr<display::Context> context,
                const ViewOptions& view, bool sole);
  ~HeadsetThread();

  /// The headset draws the newest that it has been given.
  void show(const Content& content, const SceneState& state, std::uint64_t frame);

  [[nodiscard]] HeadsetReport report() const;
  /// For up to `limit`, until the report may have changed.
  void wait(net::Seconds limit) const;

  /// Where the room of the last state shown must go, to follow what the wearer has done since then.
  /// Travel that is not taken before the next state is shown stays the wearer's own.
  [[nodiscard]] std::optional<Pose> take_travel();
  /// Whether the wearer has asked for the scene's own camera since this was last called. That
  /// also undoes the wearer's own travel.
  [[nodiscard]] bool take_reset();

  /// Calls `use` with the mirror's texture, which is left alone meanwhile. It does not if there is
  /// none yet, or if the headset is just drawing to it.
  void with_mirror(const std::function<void(unsigned texture, glm::ivec2 size)>& use) const;

  /// Ends the session. Gives both eyes' last pictures side by side, if there are any.
  std::optional<display::Picture> finish();
  /// After that: the thread did not end, and may still be using its context.
  [[nodiscard]] bool is_abandoned() const { return abandoned_; }

 private:
  struct Shared;
  std::shared_ptr<Shared> shared_;
  std::thread thread_;
  Pose folded_;   ///< As in `Glimpse`.
  Pose settled_;  ///< The travel that has been folded or left to the wearer.
  bool taken_ = false;
  bool abandoned_ = false;
};

}  // namespace cupola::runtime
