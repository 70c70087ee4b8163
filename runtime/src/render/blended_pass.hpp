#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "assets/box.hpp"
#include "render/actor_pass.hpp"
#include "render/gpu_materials.hpp"
#include "render/gpu_meshes.hpp"
#include "render/object_table.hpp"
#include "render/particle_pass.hpp"

namespace cupola::runtime {

/// Draws translucent objects from far to near. They hide nothing, and need sorting, so they are
/// culled on the CPU and against the frustum only.
class BlendedPass {
 public:
  /// Both must outlive this.
  BlendedPass(const Scene& scene, const Poses& poses);

  /// Sorts by range from `head`, in the world, so that every tile and both eyes use one order. The
  /// nearest objects' own triangles are sorted too.
  void begin_frame(std::span<const PlacedEntity> entities, std::span<const Piece> actors,
                   glm::dvec3 head);

  /// Has `particles` take their turns. Returns how many objects were drawn.
  std::size_t draw(glm::dvec3 eye, const IsInView& is_in_view, const GpuMeshes& meshes,
                   const GpuMaterials& materials, ParticlePass& particles);

 private:
  struct Item {
    double range_m = 0;
    const Piece* piece = nullptr;
    std::optional<std::size_t> first_sorted{};  ///< Where its triangles are in `sorted_`.
  };

  void sort_triangles(Item& item, glm::dvec3 head);

  const Scene& scene_;
  const Poses& poses_;
  ObjectTable table_;
  std::vector<Piece> pieces_;
  InstanceBuffer buffer_;
  gl::Buffer sorted_buffer_;
  std::vector<Item> far_to_near_;
  std::vector<std::uint32_t> sorted_;
  std::vector<std::pair<float, std::size_t>> triangles_;
  std::vector<const Item*> in_view_;
  std::vector<GpuInstance> instances_;
};

}  // namespace cupola::runtime
