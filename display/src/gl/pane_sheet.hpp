#pragma once

#include <optional>

#include "cupola/display/detail/gl.hpp"
#include "cupola/display/tile_planner.hpp"

namespace cupola::display {

/// The slow part of a sheet, which needs no OpenGL.
struct PaneTracing {
  RayMap map;
  std::optional<TilePlanner> planner;
  std::optional<Tone> tone;  ///< A draft has none.
};

[[nodiscard]] PaneTracing trace_pane(const Rig& rig, std::size_t output, const Pane& pane,
                                     bool draft = false);

/// What is worked out once for a pane: its planner, and its maps as textures. Both eyes share one
/// where their rays are the same.
struct PaneSheet {
  PaneSheet(const Rig& rig, std::size_t output, const Pane& pane);

  void take(const PaneTracing& tracing);

  /// Set for a flat picture that needs no resampling: one tile whose texels are its pixels.
  /// Then there is no planner and no texture of rays.
  std::optional<Plane> flat;
  bool directions = false;
  bool follows_head = false;  ///< Its directions are in the head's frame.
  std::optional<TilePlanner> planner;
  gl::Texture rays;
  gl::Texture shade;
  gl::Texture lift;
  float floor = 0;
  glm::vec2 chromatic{1};
};

}  // namespace cupola::display
