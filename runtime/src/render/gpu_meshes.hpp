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

/// Draws the instances from `first` up to `end` of the buffer that is bound.
inline void draw_instances(GLenum primitive, const MeshRange& range, std::size_t first,
                           std::size_t end) {
  glDrawElementsInstancedBaseVertexBaseInstance(
      primitive, static_cast<GLsizei>(range.index_count), GL_UNSIGNED_INT,
      gl::offset(range.first_index * sizeof(std::uint32_t)), static_cast<GLsizei>(end - first),
      range.base_vertex, static_cast<GLuint>(first));
}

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
