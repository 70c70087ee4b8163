#pragma once

#include "cupola/runtime/application.hpp"

namespace cupola::runtime {

/// Throws `std::runtime_error`, naming the entity, if an update has left what no node could take.
void vet_update(const Scene& scene, const SceneState& state);

/// Gives `state` what an application has made in an earlier edition of the scene. Entities and
/// kinds are matched by name, and what has lost its kind is removed.
void carry_creations(const Scene& scene_before, const SceneState& before, const Scene& scene,
                     SceneState& state);

}  // namespace cupola::runtime
