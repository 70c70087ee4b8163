#include "headset/head_note.hpp"

#include "cupola/net/detail/bytes.hpp"
#include "cupola/runtime/hosts.hpp"

namespace cupola::runtime {

net::Bytes note_of(const std::optional<Transform>& head) {
  net::Bytes bytes;
  if (head) net::detail::ByteWriter(bytes).put(*head);
  return bytes;
}

void add_heads(std::span<const net::Note> notes, SceneState& state) {
  const Viewer& viewer = state.viewer;
  for (const net::Note& note : notes) {
    if (note.bytes.size() != sizeof(Transform)) continue;
    const auto head = net::detail::ByteReader(note.bytes).get<Transform>();
    if (!(glm::length(head.pose.position) + glm::length(head.pose.rotation) +
              glm::length(head.scale) <
          1e15))
      continue;
    state.actors.push_back({.id = Actor::id_for(Actor::headset, note.member),
                            .kind = head_kind,
                            .transform = {{in_world(viewer, head.pose.position),
                                           viewer.room.rotation * head.pose.rotation},
                                          head.scale * viewer.room_scale}});
  }
}

}  // namespace cupola::runtime
