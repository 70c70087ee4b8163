#pragma once

#include <map>
#include <span>

#include "cupola/net/frame.hpp"
#include "cupola/runtime/desk.hpp"

namespace cupola::runtime {

[[nodiscard]] net::Bytes encode_note(const NodeNote& note);

/// By node. One that makes no sense is left out.
[[nodiscard]] std::map<std::size_t, NodeNote> decode_notes(std::span<const net::Note> notes);

/// Adds an actor for each wearer's head.
void add_heads(const std::map<std::size_t, NodeNote>& notes, SceneState& state);

}  // namespace cupola::runtime
