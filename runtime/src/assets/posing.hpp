#pragma once

#include <map>
#include <vector>

#include "cupola/runtime/scene.hpp"

#include "assets/box.hpp"

// Models in motion. This needs no OpenGL.
namespace cupola::runtime {

/// Drops each animation that moves a node which an earlier one moves.
void keep_compatible_animations(Model& model);

struct ActorMesh {
  std::uint32_t model = 0;
  std::uint32_t mesh = 0;
  glm::dmat4 world_from_mesh{1};
};

/// Those of its meshes that are not hidden.
[[nodiscard]] std::vector<ActorMesh> meshes_of(const Scene& scene, const Actor& actor);

/// Where the parts of every model and entity are in one state.
class Poses {
 public:
  /// `scene` must outlive this. All is at rest until the first `update`.
  explicit Poses(const Scene& scene);

  void update(const SceneState& state);

  /// Whether any part of the entity can move or change shape within it.
  [[nodiscard]] bool is_lively(std::size_t entity) const { return lively_[entity]; }

  /// Zero for a part that is hidden.
  [[nodiscard]] const glm::dmat4& model_from_mesh(std::size_t entity, std::uint32_t model,
                                                  const Part& part) const;

  /// The vertices of each mesh that deforms, by model and mesh, in the mesh's frame. All entities
  /// with that model share them.
  using Shapes = std::map<std::pair<std::uint32_t, std::uint32_t>, std::vector<Vertex>>;
  [[nodiscard]] const Shapes& shapes() const { return shapes_; }
  /// Of any mesh.
  [[nodiscard]] const std::vector<Vertex>& vertices_of(std::uint32_t model,
                                                       std::uint32_t mesh) const {
    const auto deformed = shapes_.find({model, mesh});
    return deformed != shapes_.end() ? deformed->second
                                     : scene_.models[model].meshes[mesh].vertices;
  }
  /// In the mesh's frame. That of a billboard holds it whichever way it turns.
  [[nodiscard]] Box bounds_of(std::uint32_t model, std::uint32_t mesh) const;

 private:
  const Scene& scene_;
  std::vector<bool> lively_;
  std::map<std::size_t, std::vector<std::size_t>> movers_;  ///< Entities with a `part`, by parent.
  std::map<std::uint32_t, std::vector<glm::dmat4>> by_model_;
  std::map<std::size_t, std::vector<glm::dmat4>> by_entity_;
  Shapes shapes_;
};

}  // namespace cupola::runtime
