#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "cupola/display/frustum.hpp"
#include "cupola/display/ray_map.hpp"

namespace cupola::display {

/// One view to render, and the pixels of the output that are made from it.
struct Tile {
  Frustum frustum;
  glm::ivec2 size{0};
  glm::ivec2 capacity{0};  ///< The size stays within this as the eye moves, so one texture serves.
  std::vector<PixelRect> serves;
};

constexpr int max_tiles_per_eye = 8;
constexpr int max_tile_side = 8192;

/// Covers a ray map with few, tight tiles. Every lit pixel is served by exactly one tile, lies far
/// enough inside it for bicubic filtering, and meets texels that are no coarser in any direction
/// than the pixel is along its own coarser axis, or than a quarter of the median pixel.
class TilePlanner {
 public:
  /// Searches for the best way to divide the map as seen from `usual_eye`, in the room frame.
  /// Tiles have room to stay sharp while the eye is within `reach_m` of there along any one axis.
  TilePlanner(const RayMap& map, glm::dvec3 usual_eye, double reach_m = 0);

  /// The tiles for `eye`. They depend on nothing else, so a node that joins late plans the same.
  /// This only refits the usual division, more coarsely beyond the reach. It searches anew only for
  /// an eye so near the screen that a tile would pass 80 degrees.
  [[nodiscard]] std::vector<Tile> plan(glm::dvec3 eye) const;

  [[nodiscard]] std::size_t pixels_lit() const;

 private:
  struct Prepared;
  std::shared_ptr<const Prepared> prepared_;
};

}  // namespace cupola::display
