#pragma once

#include <optional>

#include "cupola/runtime/desk.hpp"

#include "content/content.hpp"
#include "media/speaker.hpp"
#include "node/scenery.hpp"

namespace cupola::runtime {

/// What a node does for a show's audience and operator besides drawing: it plays the sound if it
/// has the loudspeakers, and tells the leader how it is doing.
class Liaison {
 public:
  Liaison(std::size_t node, bool headless, bool fixed_step)
      : node_(node), headless_(headless), fixed_step_(fixed_step) {}

  [[nodiscard]] NodeNote take_note(double draw_ms, const Scenery& scenery);

  /// The thumbnail for the next note is made now, when no other node is waiting for this one.
  void presented(const Content& content, const Scenery& scenery, const SceneState& state,
                 const net::Release& release, net::Clock::time_point when, bool wants_thumbnails);

 private:
  std::size_t node_;
  bool headless_;
  bool fixed_step_;
  NodeNote note_;
  std::optional<Speaker> speaker_;
  std::size_t thumbnails_made_ = 0;
  net::Clock::time_point next_thumbnail_;
};

}  // namespace cupola::runtime
