#pragma once

#include "cupola/net/detail/bytes.hpp"
#include "cupola/runtime/state.hpp"

// The actors' part of a delta is their number, and each that changed, whole or as a step, after its
// index. If any has another index than before, the number has a mark, and is followed by a count
// and the runs that were kept: their new index, their old one, and their length.
namespace cupola::runtime {

void round_actors(std::span<const Actor> before, std::span<Actor> after);
void put_actors(std::vector<std::byte>& bytes, std::span<const Actor> before,
                std::span<const Actor> after);
void get_actors(net::detail::ByteReader& in, std::vector<Actor>& actors);

}  // namespace cupola::runtime
