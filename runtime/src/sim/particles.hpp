#pragma once

#include <span>
#include <vector>

#include "cupola/runtime/scene.hpp"

namespace cupola::runtime {

/// One particle, in the layout of shaders/puff.vert.
struct Puff {
  glm::vec3 position{0};  ///< From the head, in the world's axes.
  float radius_m = 0;
  glm::vec3 stretch{0};  ///< Half the way to the next of its emitter's.
  float seed = 0;
  glm::vec3 colour{0};
  float opacity = 0;  ///< Negative for one that glows, and hides nothing.
};

/// Every particle that is alive in this state, from far to near. None has a history: each is placed
/// from where its emitter's paths were at its birth.
[[nodiscard]] std::vector<Puff> puffs_in(const Scene& scene, const SceneState& state,
                                         std::span<const PlacedEntity> entities, glm::dvec3 head);

}  // namespace cupola::runtime
