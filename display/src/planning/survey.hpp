#pragma once

#include <array>
#include <vector>

#include "cupola/display/tile_planner.hpp"

namespace cupola::display {

/// A square of pixels, some of them lit, summed up in a form that holds for any eye position.
struct Patch {
  PixelRect pixels;
  /// A parallelepiped around the targets of all its lit pixels. Perspective keeps convex things
  /// convex, so a tile that holds these eight corners holds every one of the pixels.
  glm::vec3 corner{0};
  std::array<glm::vec3, 3> edges{};
  /// The target of a pixel near the middle, and how it moves for one pixel right and one down.
  glm::vec3 middle{0};
  glm::vec3 step_right{0};
  glm::vec3 step_down{0};
  float pitch_scale = 1;  ///< The texel pitch that the whole patch needs, over the middle's pitch.
};

/// A ray map reduced to a few thousand patches, so that planning does not depend on its size.
struct Survey {
  std::vector<Patch> patches;  ///< Roughly row by row.
  bool directions = false;
  std::size_t pixels_lit = 0;

  /// What to subtract from a target to get a direction from `eye`.
  [[nodiscard]] glm::vec3 origin(glm::dvec3 eye) const {
    return directions ? glm::vec3(0) : glm::vec3(eye);
  }
};

[[nodiscard]] Survey survey_of(const RayMap& map, glm::dvec3 usual_eye);

/// The coarsest texels, in radians, that lose nothing of the patch as seen from `origin`.
[[nodiscard]] float needed_pitch(const Patch& patch, glm::vec3 origin);

}  // namespace cupola::display
