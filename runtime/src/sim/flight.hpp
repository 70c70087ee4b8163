#pragma once

#include "cupola/display/controls.hpp"
#include "cupola/display/preview.hpp"
#include "cupola/runtime/scene.hpp"

namespace cupola::runtime {

/// Whether the controls ask to move or turn.
[[nodiscard]] bool steers(const display::Controls& controls);

/// The axes that stand level at a point of the world, facing north on the Earth.
[[nodiscard]] glm::dquat level_at(const Scene& scene, glm::dvec3 point);

/// The room's pose after `step_s` of flying by hand.
[[nodiscard]] Pose fly(Pose room, const display::Controls& controls, double speed_m_s,
                       double step_s, glm::dvec3 up = {0, 1, 0});

/// The room's pose from which a viewer at `eye` in the room sees `subject` fill the focus, from its
/// front (+z) and a little from above and the right.
[[nodiscard]] Pose frame(const Sphere& subject, const display::Focus& focus, glm::dvec3 eye);

}  // namespace cupola::runtime
