#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "render/gpu_materials.hpp"
#include "render/gpu_meshes.hpp"
#include "render/object_table.hpp"

namespace cupola::runtime {

/// Draws translucent objects from far to near. They hide nothing, and need sorting, so they are
/// culled on the CPU and against the frustum only.
class BlendedPass {
 public:
  explicit BlendedPass(const Scene& scene);

  /// Sorts by range from `head`, in the world, so that every tile and both eyes use one order.
  void begin_frame(std::span<const PlacedEntity> entities, glm::dvec3 head);

  /// `image_from_world` takes a vector from `eye` to clip (x, y, w); without it nothing is culled.
  /// Points may be drawn up to `slack_m` from their places. Returns how many objects were drawn.
  std::size_t draw(glm::dvec3 eye, double slack_m, const glm::dmat3* image_from_world,
                   const GpuMeshes& meshes, const GpuMaterials& materials);

 private:
  ObjectTable table_;
  gl::Buffer buffer_;
  std::vector<std::pair<double, std::uint32_t>> far_to_near_;
  std::vector<GpuInstance> instances_;
  std::vector<std::uint32_t> batches_;  ///< Of each instance.
};

}  // namespace cupola::runtime
