#pragma once

#include <cstdint>

#include <glm/glm.hpp>

// Randomness that every node computes alike.
namespace cupola::runtime {

/// The finaliser of SplitMix64.
[[nodiscard]] constexpr std::uint64_t scrambled(std::uint64_t z) {
  z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
  z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
  return z ^ (z >> 31);
}

/// SplitMix64. The standard library's distributions differ between its versions.
class Random {
 public:
  explicit Random(std::uint64_t seed, glm::ivec2 stream = {0, 0}) : state_(seed) {
    state_ = next() + static_cast<std::uint32_t>(stream.x);
    state_ = next() + static_cast<std::uint32_t>(stream.y);
  }

  double unit() { return static_cast<double>(next() >> 11) * 0x1p-53; }
  double between(double low, double high) { return low + (high - low) * unit(); }

  template <typename List>
  auto pick(const List& list) {
    return list[next() % list.size()];
  }

 private:
  std::uint64_t next() { return scrambled(state_ += 0x9E3779B97F4A7C15); }

  std::uint64_t state_;
};

}  // namespace cupola::runtime
