#pragma once

#include <cstdint>
#include <vector>

#include "planning/survey.hpp"

namespace cupola::display {

/// The patches that one tile serves, and the way that its image plane faces.
struct Group {
  std::vector<std::uint32_t> patches;
  glm::mat3 room_from_view{1};
  glm::ivec2 capacity{max_tile_side};
};

using Layout = std::vector<Group>;

/// Tiles fitted to a layout for one eye position.
struct Fit {
  std::vector<Tile> tiles;
  double texels = 0;  ///< What full sharpness takes, before the limits on a tile's size.
  bool whole = true;  ///< False if a tile had to be narrowed, which leaves pixels black.
  bool sharp = true;  ///< False if one had to be coarsened.
};

[[nodiscard]] Fit fit_layout(const Survey& survey, const Layout& layout, glm::dvec3 eye);

/// Tries grids and rosettes over the picture and cubes around the eye, turns each tile to its best
/// angle, and keeps the cheapest.
[[nodiscard]] Layout choose_layout(const Survey& survey, glm::dvec3 eye);

}  // namespace cupola::display
