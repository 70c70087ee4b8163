#pragma once

#include <array>
#include <cmath>
#include <cstdint>

#include <glm/glm.hpp>
#include <glm/gtc/type_precision.hpp>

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

/// Perlin's gradient noise, within about -1..1. It repeats every `period` units, a power of two.
[[nodiscard]] inline double noise(glm::dvec3 at, std::uint32_t seed, std::uint32_t period = 0) {
  const glm::i64vec3 cell = glm::i64vec3(at + 0x1p32) - (std::int64_t{1} << 32);
  const glm::vec3 within = at - glm::dvec3(cell);
  const glm::vec3 eased = within * within * within * (within * (within * 6.0F - 15.0F) + 10.0F);
  const glm::uvec3 first(cell);
  std::array<float, 8> corners{};
  for (std::uint32_t i = 0; i < 8; ++i) {
    const glm::uvec3 step(i & 1, (i >> 1) & 1, i >> 2);
    const glm::uvec3 corner = (first + step) & (period - 1);
    std::uint32_t hash =
        (corner.x * 0x8DA6B343 ^ corner.y * 0xD8163841 ^ corner.z * 0xCB1AB31F) + seed;
    hash = (hash ^ (hash >> 15)) * 0x2C1B3C6D;
    hash = (hash ^ (hash >> 13)) * 0x297A2D39;
    const glm::vec3 slope =
        glm::vec3(glm::ivec3(hash >> 24, (hash >> 16) & 255, (hash >> 8) & 255)) - 127.5F;
    corners[i] = glm::dot(slope, within - glm::vec3(step));
  }
  const auto along_x = [&](std::size_t i) { return glm::mix(corners[i], corners[i + 1], eased.x); };
  return glm::mix(glm::mix(along_x(0), along_x(2), eased.y),
                  glm::mix(along_x(4), along_x(6), eased.y), eased.z) /
         80;
}

}  // namespace cupola::runtime
