#pragma once

#include <span>
#include <vector>

#include "wire/wire.hpp"

namespace cupola::test {

[[nodiscard]] std::vector<net::Message> one_of_each();

/// What a peer might say in the course of a show, and then one of each message.
[[nodiscard]] net::Bytes wire_sample();

/// Has the bytes arrive at a keyed door, and over an open link at a leader and at a follower.
/// Returns how many messages they held. Any exception is a fault.
std::size_t feed_to_nodes(std::span<const std::byte> bytes);

}  // namespace cupola::test
