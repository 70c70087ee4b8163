#pragma once

#include "cupola/runtime/renderer.hpp"

namespace cupola::runtime {

struct Placing {
  Packing packing = Packing::mono;
  /// A panel fills the square from -1 to 1 at z = -1 of its own frame.
  glm::dmat3 room_from_layer{1};
  double texel_angle = 0;  ///< In radians.
};

/// The layer must have footage.
[[nodiscard]] Placing placing_of(const Layer& layer, Layout layout, const Staging& staging);

}  // namespace cupola::runtime
