#pragma once

#include <cstdint>
#include <vector>

#include "cupola/display/detail/gl.hpp"
#include "cupola/runtime/scene.hpp"

#include "assets/posing.hpp"

namespace cupola::runtime {

namespace gl = display::gl;

/// Where a mesh lies in the shared buffers.
struct MeshRange {
  std::uint32_t index_count = 0;
  std::uint32_t first_index = 0;
  std::int32_t base_vertex = 0;
};

/// Every mesh of a scene in one pair of buffers, so that one call can draw many of them.
class GpuMeshes {
 public:
  explicit GpuMeshes(const Scene& scene);

  void update(const Poses::Shapes& shapes) const;

  /// Binds the vertices, with `instances` as the source of `GpuInstance`s, and perhaps other
  /// indices.
  void bind(const gl::Buffer& instances, const gl::Buffer* indices = nullptr) const;

  [[nodiscard]] const MeshRange& range(std::uint32_t model, std::uint32_t mesh,
                                       std::uint32_t level) const {
    return ranges_[model][mesh][level];
  }

 private:
  std::vector<std::vector<std::vector<MeshRange>>> ranges_;
  gl::Buffer vertices_;
  gl::Buffer indices_;
  gl::VertexArray layout_ = gl::make_vertex_array();
};

}  // namespace cupola::runtime
