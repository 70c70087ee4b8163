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

/// One pane of an output, pixel by pixel. The planner and the warp pass know it by this alone.
struct RayMap {
  Image<Ray> rays;
  bool directions = false;  ///< Whether targets are directions rather than points.
  /// How many of the display's own pixels each pixel is stretched over, as packed stereo does.
  glm::vec2 stretch{1};
  /// Red's and blue's targets are green's with x and y multiplied by these.
  glm::vec2 chromatic{1};
};

/// A pane's light is `picture * weight * shade * (1 - floor)`, and then `lift` raises its black.
/// The images have the pane's size, or are empty where they would change nothing.
struct Tone {
  FloatImage shade;
  FloatImage lift;
  /// The black that a screen's projectors are all brought up to. Where there is one, `lift` is
  /// added; where there is none, it is the share of the way to white.
  float floor = 0;
};

/// Traces every pixel of a pane of `rig.outputs[output]`, blended with the projectors that share
/// its screen. With omnidirectional stereo each point is moved by what its own eye is off centre.
[[nodiscard]] RayMap build_ray_map(const Rig& rig, std::size_t output, const Pane& pane);

/// The same many times as fast, from every eighth pixel, for a projector that is being aligned.
[[nodiscard]] RayMap draft_ray_map(const Rig& rig, std::size_t output, const Pane& pane);

/// `map` is the pane's own. It is needed only if the pane is a projector's.
[[nodiscard]] Tone build_tone(const Rig& rig, std::size_t output, const Pane& pane,
                              const RayMap* map);

/// Where an omnidirectional eye is, from the head's centre, when it looks along `sight`.
/// `ring` is the head's up axis times half the eye separation, negated for the right eye.
/// The offset fades smoothly to nothing at the zenith and nadir, where no side is left or right.
[[nodiscard]] glm::dvec3 omnidirectional_offset(glm::dvec3 ring, glm::dvec3 sight);

/// The `ring` of a pane; zero if it is not omnidirectional.
[[nodiscard]] glm::dvec3 eye_ring(const OutputSpec& output, const Pane& pane, const Head& head);

}  // namespace cupola::display
