#pragma once

#include <vector>

#include "render/lighting.hpp"
#include "sim/particles.hpp"

namespace cupola::runtime {

/// Draws smoke, fire and trails, in turn with translucent objects, and rain and snow.
class ParticlePass {
 public:
  /// `scene` must outlive this. `defines` are the lighting's.
  ParticlePass(const Scene& scene, const Detail& detail, const std::string& defines);

  void begin_frame(const SceneState& state, std::span<const PlacedEntity> entities,
                   glm::dvec3 head);

  void begin_tile() { drawn_ = 0; }
  /// Those that this tile has not drawn yet and are further than that from the head.
  void draw_beyond(double range_m);
  /// Of the farthest that is left, or zero.
  [[nodiscard]] double next_range_m() const {
    return drawn_ < puffs_.size() ? glm::length(puffs_[drawn_].position) : 0;
  }
  void draw_weather() const;

 private:
  struct Fall {
    GLsizei count = 0;
    glm::vec4 box{0};
    glm::vec4 drop{0};
    glm::vec2 flutter{0};
  };

  const Scene& scene_;
  int most_drops_;
  std::vector<Puff> puffs_;
  std::size_t drawn_ = 0;
  std::vector<Fall> falls_;
  gl::Buffer buffer_;
  gl::VertexArray layout_ = gl::make_vertex_array();
  gl::VertexArray no_attributes_ = gl::make_vertex_array();
  gl::Program puff_program_;
  gl::Program fall_program_;
};

}  // namespace cupola::runtime
