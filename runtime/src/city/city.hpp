#pragma once

#include <cstdint>

#include "cupola/runtime/scene.hpp"

namespace cupola::runtime {

/// Streets run along x and z at every multiple of this, on the ground y = 0.
constexpr double street_spacing_m = 120;

/// Adds a round city about the origin: its models, and one entity with exactly `buildings`
/// buildings, their streets and some trees. A larger city has the same middle as a smaller one.
void add_city(Scene& scene, int buildings, std::uint64_t seed);

}  // namespace cupola::runtime
