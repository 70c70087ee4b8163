#pragma once

#include "cupola/runtime/scene.hpp"

#include "earth/ground.hpp"

namespace cupola::runtime {

struct Runway {
  double length_m = 3000;
  double width_m = 45;
  int number = 36;  ///< As painted at the threshold.
  double glide_slope_deg = 3;
  double approach_m = 900;  ///< How far its approach lights reach.
};

/// Adds its pavement, markings and lights. The threshold is at the ground's origin, and one lands
/// toward -z.
void add_runway(Scene& scene, const Runway& runway, const Ground& ground);

}  // namespace cupola::runtime
