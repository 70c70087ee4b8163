#include "node/liaison.hpp"

#include <algorithm>
#include <utility>

#include "node/stage.hpp"

namespace cupola::runtime {
namespace {

constexpr int thumbnail_side = 224;
constexpr std::chrono::milliseconds thumbnail_interval{400};
constexpr std::size_t max_trouble_bytes = 1024;

}  // namespace

NodeNote Liaison::take_note(double draw_ms, const Scenery& scenery) {
  NodeNote note = std::exchange(note_, {});
  note.draw_ms = draw_ms;
  note.trouble = scenery.trouble();
  if (note.trouble.empty() && speaker_) note.trouble = speaker_->trouble();
  note.trouble.resize(std::min(note.trouble.size(), max_trouble_bytes));
  return note;
}

void Liaison::presented(const Content& content, const Scenery& scenery, const SceneState& state,
                        const net::Release& release, net::Clock::time_point when,
                        bool wants_thumbnails) {
  const display::Rig& rig = *content.rig.value;
  const bool sounds = rig.sound.node == node_ && (rig.sound.given || !headless_) && !fixed_step_ &&
                      has_sound(*content.scene.value);
  if (!sounds) speaker_.reset();
  if (sounds)
    (speaker_ ? *speaker_ : speaker_.emplace())
        .presented(content.scene.value, rig.sound, state, when);

  if (release.skew) note_.skew_ms = release.skew->count() * 1000;
  if (!wants_thumbnails || when < next_thumbnail_ || scenery.outputs().empty()) return;
  const std::size_t count = scenery.outputs().size();
  const std::size_t turn = thumbnails_made_++ % count;
  next_thumbnail_ =
      when + thumbnail_interval / std::min<std::int64_t>(static_cast<std::int64_t>(count), 8);
  note_.output = static_cast<std::uint32_t>(outputs_of(rig, node_).at(turn));
  note_.thumbnail = display::encode_jpeg(scenery.outputs()[turn].read_thumbnail(thumbnail_side));
  if (note_.thumbnail.size() > net::max_note_bytes / 2) note_.thumbnail.clear();
}

}  // namespace cupola::runtime
