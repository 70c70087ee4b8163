#include "node/note.hpp"

#include "state/archive.hpp"

namespace cupola::runtime {
namespace {

void transfer(auto& archive, auto& note) {
  archive.whole(note.frame);
  archive.numbers(note.draw_ms);
  archive.optional(note.skew_ms, [&](auto& skew) { archive.numbers(skew); });
  archive.optional(note.head, [&](auto& head) { archive.numbers(head); });
  archive.text(note.trouble);
  archive.whole(note.output);
  archive.text(note.thumbnail);
  archive.list(note.spans, max_spans_of_note, [&](auto& span) {
    archive.choice(span.phase, phase_names.size());
    archive.flag(span.on_gpu);
    archive.whole(span.start);
    archive.whole(span.length);
  });
}

}  // namespace

net::Bytes encode_note(const NodeNote& note) {
  net::Bytes bytes;
  Saving archive{net::detail::ByteWriter(bytes)};
  transfer(archive, note);
  return bytes;
}

std::map<std::size_t, NodeNote> decode_notes(std::span<const net::Note> notes) {
  std::map<std::size_t, NodeNote> decoded;
  for (const net::Note& note : notes) {
    try {
      net::detail::ByteReader in(note.bytes);
      Loading archive{in};
      transfer(archive, decoded[note.member]);
    } catch (const net::detail::Malformed&) {
      decoded.erase(note.member);
    }
  }
  return decoded;
}

void add_heads(const std::map<std::size_t, NodeNote>& notes, SceneState& state) {
  const Viewer& viewer = state.viewer;
  for (const auto& [node, note] : notes) {
    if (!note.head) continue;
    const auto& [pose, scale] = *note.head;
    if (!(glm::length(pose.position) + glm::length(pose.rotation) + glm::length(scale) < 1e15))
      continue;
    state.actors.push_back(
        {.id = Actor::id_for(Actor::headset, node),
         .kind = head_kind,
         .transform = {{in_world(viewer, pose.position), viewer.room.rotation * pose.rotation},
                       scale * viewer.room_scale}});
  }
}

}  // namespace cupola::runtime
