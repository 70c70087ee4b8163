#pragma once

#include <array>
#include <cmath>
#include <cstdint>

#include <glm/glm.hpp>
#include <glm/gtc/type_precision.hpp>

namespace cupola::runtime {

/// Perlin's gradient noise, within about -1..1. It repeats every `period` units, which is a power
/// of two, or zero for never.
[[nodiscard]] double noise(glm::dvec3 at, std::uint32_t seed, std::uint32_t period = 0);

}  // namespace cupola::runtime
