#pragma once

#include "cupola/net/frame.hpp"
#include "cupola/runtime/state.hpp"

// How a wearer's head reaches the other headsets: as a node's note to the leader, and from there as
// an actor in the state.
namespace cupola::runtime {

/// `head` is in the room.
[[nodiscard]] net::Bytes note_of(const std::optional<Transform>& head);

/// The state's `viewer` must be up to date. A note that makes no sense is passed over.
void add_heads(std::span<const net::Note> notes, SceneState& state);

}  // namespace cupola::runtime
