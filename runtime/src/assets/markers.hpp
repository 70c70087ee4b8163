#pragma once

#include "cupola/runtime/scene.hpp"

namespace cupola::runtime {

/// Adds the kinds that every scene has, with their models, to a scene that has no kinds yet.
void add_markers(Scene& scene);

}  // namespace cupola::runtime
