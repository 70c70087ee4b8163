#pragma once

#include <cstddef>

#include "cupola/display/image.hpp"
#include "cupola/display/rig.hpp"

namespace cupola::display {

/// What one pixel lights. The layout is that of an RGBA32F texel.
struct Ray {
  glm::vec3 target{0};  ///< A point of the room, or a unit direction.
  float weight = -1;    ///< Linear light, 0..1. Negative where the pixel is unlit.

  [[nodiscard]] bool lit() const { return weight >= 0; }
};

/// One eye's picture of an output, pixel by pixel. The planner and the warp pass know an output by
/// this alone.
struct RayMap {
  Image<Ray> rays;
  bool directions = false;  ///< Whether targets are directions rather than points.
  /// How many of the display's own pixels each pixel is stretched over, as packed stereo does.
  glm::vec2 stretch{1};
};

/// Traces every pixel of `rig.outputs[output]`, blended with the projectors that share its screen.
[[nodiscard]] RayMap build_ray_map(const Rig& rig, std::size_t output);

}  // namespace cupola::display
