#pragma once

#include <functional>
#include <vector>

#include "render/gpu_meshes.hpp"
#include "render/object_table.hpp"

namespace cupola::runtime {

/// One mesh at its place in the world, for one frame.
struct Piece {
  std::uint32_t model = 0;
  std::uint32_t mesh = 0;
  std::uint32_t level = 0;
  bool mirrored = false;
  float fade = 1;  ///< The opacity of a mesh whose material has none of its own.
  GpuObject object;
  Box bounds;

  [[nodiscard]] auto batch() const { return std::tuple(model, mesh, level, mirrored, fade); }
  [[nodiscard]] GpuInstance seen_from(glm::dvec3 eye) const;
};

/// A buffer of instances that is filled anew for each tile, and grows as need be.
class InstanceBuffer {
 public:
  void fill(std::span<const GpuInstance> instances);
  [[nodiscard]] const gl::Buffer& buffer() const { return buffer_; }

 private:
  gl::Buffer buffer_;
  std::size_t capacity_ = 0;
};

/// Draws actors. They are few, and come and go, so they stay out of the `ObjectTable` and are
/// culled on the CPU, against the frustum only.
class ActorPass {
 public:
  /// `tolerance_rad` is as for `ObjectTable`. `scene` and `poses` must outlive this.
  ActorPass(const Scene& scene, const Poses& poses, double tolerance_rad, bool shows_heads)
      : scene_(scene), poses_(poses), tolerance_rad_(tolerance_rad), shows_heads_(shows_heads) {}

  void begin_frame(std::span<const Actor> actors, glm::dvec3 head);

  /// These are left to the `BlendedPass`.
  [[nodiscard]] std::span<const Piece> translucent() const { return translucent_; }

  /// Gives the primitive to draw a material of a model as, or zero to leave it out.
  using Bind = std::function<GLenum(std::uint32_t model, std::uint32_t material, bool mirrored)>;
  /// The opaque ones. Returns how many were drawn.
  std::size_t draw(glm::dvec3 eye, const IsInView& is_in_view, const GpuMeshes& meshes,
                   const Bind& bind);

 private:
  void add(const Actor& actor, const ActorMesh& placed, glm::dvec3 head);
  const Box& bounds_of(std::uint32_t model, std::uint32_t mesh);

  const Scene& scene_;
  const Poses& poses_;
  double tolerance_rad_;
  bool shows_heads_;
  std::map<std::pair<std::uint32_t, std::uint32_t>, Box> bounds_;
  std::vector<Piece> opaque_;
  std::vector<Piece> translucent_;
  std::vector<const Piece*> in_view_;
  std::vector<GpuInstance> instances_;
  InstanceBuffer buffer_;
};

}  // namespace cupola::runtime
