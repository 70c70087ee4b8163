#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "cupola/runtime/scene.hpp"

#include "assets/box.hpp"
#include "assets/posing.hpp"

// The scene flattened for drawing. An object is one level of detail of one part of one instance.
// This needs no OpenGL.
namespace cupola::runtime {

constexpr std::uint32_t cluster_size = 64;

/// The layouts of shaders/gather.comp and cull.glsl.
struct GpuInstance {
  glm::mat3x4 rows{0};
  glm::vec4 tint{1};
};
struct GpuObject {
  GpuInstance instance;
  glm::vec4 position_low{0};
};
struct GpuBox {
  glm::vec3 centre{0};
  std::uint32_t slot = 0;
  glm::vec3 reach{-1};
  std::uint32_t ranges = 0;
};

[[nodiscard]] GpuObject gpu_object(const glm::dmat4& world_from_mesh, glm::vec4 tint);

/// By how much the most stretched of a mesh's axes is stretched.
[[nodiscard]] double largest_scale(const glm::dmat4& world_from_mesh);

/// Rounds outward, since a box in floats must still hold what it held in doubles.
[[nodiscard]] GpuBox gpu_box(glm::dvec3 centre, glm::dvec3 reach, std::uint32_t slot);

/// The objects that share a mesh, in consecutive slots.
struct Batch {
  std::uint32_t model = 0;
  std::uint32_t mesh = 0;
  std::uint32_t level = 0;
  std::uint32_t material = 0;
  bool mirrored = false;
  std::uint32_t first_slot = 0;
  std::uint32_t end_slot = 0;
};

/// Either the opaque or the blended objects of a scene, in two orders: by mesh in slots, for
/// drawing, and by neighbourhood in clusters, for culling.
class ObjectTable {
 public:
  /// A coarser level is drawn once its error is less than `tolerance_rad`; with zero, never.
  /// `scene` and `poses` must outlive this.
  ObjectTable(const Scene& scene, const Poses& poses, bool blended, double tolerance_rad);

  /// What `update` has rewritten, in ascending order.
  struct Changes {
    std::vector<std::uint32_t> objects;
    std::vector<std::uint32_t> boxes;
  };

  /// Follows the entities that have moved, appeared, vanished or are lively. The cost is that of
  /// their objects.
  Changes update(std::span<const PlacedEntity> entities);

  [[nodiscard]] std::span<const Batch> batches() const { return batches_; }
  [[nodiscard]] std::span<const GpuObject> objects() const { return objects_; }
  /// A box for each cluster, then `cluster_size` boxes for each cluster's objects.
  [[nodiscard]] std::span<const GpuBox> boxes() const { return boxes_; }
  [[nodiscard]] std::uint32_t cluster_count() const { return cluster_count_; }
  [[nodiscard]] const GpuBox& box_of(std::uint32_t slot) const {
    return boxes_[sources_[slot].box];
  }
  [[nodiscard]] std::uint32_t batch_of(std::uint32_t slot) const { return sources_[slot].batch; }

 private:
  struct Source {
    std::uint32_t entity = 0;
    const Instance* instance = nullptr;
    const Part* part = nullptr;
    std::uint32_t batch = 0;
    std::uint32_t box = 0;
  };

  void list_objects(bool blended);
  void form_clusters();
  [[nodiscard]] GpuBox place(std::uint32_t slot);
  void refit(std::uint32_t cluster);

  const Scene& scene_;
  const Poses& poses_;
  double tolerance_rad_;
  std::vector<Batch> batches_;
  std::vector<Box> batch_bounds_;
  std::vector<Source> sources_;
  std::vector<GpuObject> objects_;
  std::vector<GpuBox> boxes_;
  std::uint32_t cluster_count_ = 0;
  std::vector<PlacedEntity> entities_;
  std::vector<std::vector<std::uint32_t>> slots_of_entity_;
};

}  // namespace cupola::runtime
