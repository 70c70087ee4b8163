#pragma once

#include <cmath>

#include "cupola/net/detail/bytes.hpp"
#include "cupola/net/member.hpp"

namespace cupola::runtime {

constexpr int most_economy = 6;

/// What the leader asks of the nodes for one frame. It follows the delta, and is no part of the
/// state, so that neither hashes nor recordings depend on who is watching or how fast nodes are.
struct Directions {
  bool thumbnails = false;
  bool spans = false;
  std::uint8_t economy = 0;

  /// Of tiles along each side. Two steps halve their pixels.
  [[nodiscard]] double sharpness() const { return std::exp2(-economy / 4.0); }

  void append_to(net::Bytes& delta) const {
    delta.push_back(static_cast<std::byte>(economy << 2 | (spans ? 2 : 0) | (thumbnails ? 1 : 0)));
  }

  /// Takes them off the end.
  [[nodiscard]] static Directions take_from(std::span<const std::byte>& delta) {
    const int bits = delta.empty() ? 255 : static_cast<int>(delta.back());
    if (bits >> 2 > most_economy) throw std::runtime_error("the leader's frame is unusable.");
    delta = delta.first(delta.size() - 1);
    return {(bits & 1) != 0, (bits & 2) != 0, static_cast<std::uint8_t>(bits >> 2)};
  }
};

}  // namespace cupola::runtime
