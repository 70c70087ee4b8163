#pragma once

#include "render/lighting.hpp"

namespace cupola::runtime {

/// Draws the stars, the planets and the grids, on whatever the sky has been drawn on.
class StarPass {
 public:
  /// `defines` are the lighting's.
  explicit StarPass(std::string defines);

  void begin_frame(const SceneState& state, const Heavens& heavens, glm::dvec3 up);
  void draw(glm::ivec2 tile_size) const;

 private:
  std::string defines_;
  std::vector<Star> stars_;  ///< Brightest first.
  GLsizei star_count_ = 0;   ///< Of those and the planets, that may be seen.
  double faintest_ = 0;
  double strength_ = 0;
  glm::vec2 grids_{0};
  glm::dmat3 world_from_celestial_{1};
  glm::dmat3 world_from_equator_{1};
  glm::dmat3 world_from_horizon_{1};
  gl::Buffer points_;
  gl::VertexArray layout_ = gl::make_vertex_array();
  gl::Program star_program_;
  gl::Program grid_program_;
};

}  // namespace cupola::runtime
