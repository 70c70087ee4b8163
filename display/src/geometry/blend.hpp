#pragma once

#include <vector>

#include "cupola/display/rig.hpp"

namespace cupola::display {

/// The viewports whose projectors light one screen for one eye. The two of a passive stereo pair
/// are in different teams, and do not dim each other.
struct Team {
  const ScreenSpec* screen = nullptr;
  std::vector<const Viewport*> members;
};

[[nodiscard]] std::vector<Team> teams_of(const Rig& rig);

/// The team of a viewport of `rig`. It has no members if that is not a projector.
[[nodiscard]] Team team_of(const Rig& rig, const Viewport& viewport);

[[nodiscard]] inline const Projector& projector_of(const Viewport* member) {
  return std::get<Projector>(member->optics);
}

/// The share of the light at screen point `point` that falls to `own`, which reaches it.
/// The shares at any point sum to 1.
[[nodiscard]] double blend_weight(const Team& team, const Viewport& own, glm::dvec3 point);

/// The light that falls on `point` when all the team shows black, as a share of white.
[[nodiscard]] double black_at(const Team& team, glm::dvec3 point);

/// The most of that anywhere on the screen.
[[nodiscard]] double brightest_black(const Team& team);

}  // namespace cupola::display
