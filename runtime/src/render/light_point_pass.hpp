#pragma once

#include <vector>

#include "assets/box.hpp"
#include "render/lighting.hpp"

namespace cupola::runtime {

/// Draws the scene's light points, after all that can hide them.
class LightPointPass {
 public:
  /// `scene` must outlive this. `defines` are the lighting's.
  LightPointPass(const Scene& scene, const std::string& defines);

  void begin_frame(const SceneState& state, double night, std::span<const PlacedEntity> entities);
  void draw(glm::dvec3 eye, const IsInView& is_in_view) const;

 private:
  struct Group {
    const LightGroup* given = nullptr;
    GLint first = 0;
    Box bounds;
  };
  struct Shining {
    const Group* group = nullptr;
    glm::dmat4 world_from_group{1};
    glm::vec3 rhythm{0};
  };

  std::vector<Group> groups_;
  std::vector<std::vector<Group>> groups_of_kind_;
  std::vector<Shining> shining_;
  gl::Buffer points_;
  gl::VertexArray layout_ = gl::make_vertex_array();
  gl::Program program_;
};

}  // namespace cupola::runtime
