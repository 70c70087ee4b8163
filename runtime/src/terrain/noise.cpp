#include "terrain/noise.hpp"

namespace cupola::runtime {

// Making terrain is mostly this, so a cell's eight corners are worked on at once. AVX2 alone fuses
// no multiplication with an addition, so every processor gives the same bits.
#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
[[gnu::target_clones("avx2", "default")]]
#endif
double
noise(glm::dvec3 at, std::uint32_t seed, std::uint32_t period) {
  using Words [[gnu::vector_size(32)]] = std::uint32_t;
  using Ints [[gnu::vector_size(32)]] = std::int32_t;
  using Floats [[gnu::vector_size(32)]] = float;
  constexpr std::array<std::uint32_t, 3> primes{0x8DA6B343, 0xD8163841, 0xCB1AB31F};
  constexpr Words lanes{0, 1, 2, 3, 4, 5, 6, 7};

  const glm::i64vec3 cell = glm::i64vec3(at + 0x1p32) - (std::int64_t{1} << 32);
  const glm::vec3 within = at - glm::dvec3(cell);
  const glm::vec3 eased = within * within * within * (within * (within * 6.0F - 15.0F) + 10.0F);
  Words hash{};
  for (int axis = 0; axis < 3; ++axis)
    hash ^= ((((lanes >> axis) & 1) + static_cast<std::uint32_t>(cell[axis])) & (period - 1)) *
            primes[static_cast<std::size_t>(axis)];
  hash += seed;
  hash = (hash ^ (hash >> 15)) * 0x2C1B3C6D;
  hash = (hash ^ (hash >> 13)) * 0x297A2D39;
  Floats corners{};
  for (int axis = 0; axis < 3; ++axis) {
    const Ints byte = __builtin_convertvector((hash >> (24 - 8 * axis)) & 255, Ints);
    const Ints step = __builtin_convertvector((lanes >> axis) & 1, Ints);
    corners += (__builtin_convertvector(byte, Floats) - 127.5F) *
               (within[axis] - __builtin_convertvector(step, Floats));
  }
  const auto along_x = [&](int i) { return glm::mix(corners[i], corners[i + 1], eased.x); };
  return glm::mix(glm::mix(along_x(0), along_x(2), eased.y),
                  glm::mix(along_x(4), along_x(6), eased.y), eased.z) /
         80;
}

}  // namespace cupola::runtime
