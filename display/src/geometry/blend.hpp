#pragma once

#include <span>

#include "cupola/display/optics.hpp"

namespace cupola::display {

/// The share of the light at screen point `point` that falls to the projector which reaches it with
/// `uv`, when `others` light the same screen. The shares at any point sum to 1.
[[nodiscard]] double blend_weight(glm::dvec2 uv, glm::dvec3 point,
                                  std::span<const Projector> others);

}  // namespace cupola::display
