#pragma once

#include <cstdint>

#include "cupola/runtime/scene.hpp"

#include "earth/ground.hpp"

namespace cupola::runtime {

/// Streets run along x and z at every multiple of this, on the ground y = 0.
constexpr double street_spacing_m = 120;

struct CityPlan {
  int buildings = 100'000;
  std::uint64_t seed = 1;
  double downtown_m = 800;  ///< About how far the towers reach.
};

/// Adds a round city about the ground's origin: its models, and one entity with exactly `buildings`
/// buildings, their streets and some trees. A larger city has the same middle as a smaller one.
/// On the Earth it has street lights. Returns its radius.
double add_city(Scene& scene, const CityPlan& plan, const Ground& ground);

}  // namespace cupola::runtime
