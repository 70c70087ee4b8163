#include "render/gpu_meshes.hpp"

#include <cstddef>

#include "render/object_table.hpp"

namespace cupola::runtime {
namespace {

enum Binding : GLuint { per_vertex, per_instance };

}  // namespace

GpuMeshes::GpuMeshes(const Scene& scene) {
  std::size_t vertex_count = 0;
  std::size_t index_count = 0;
  for (const Model& model : scene.models) {
    ranges_.emplace_back();
    for (const Mesh& mesh : model.meshes) {
      ranges_.back().push_back({static_cast<std::uint32_t>(mesh.indices.size()),
                                static_cast<std::uint32_t>(index_count),
                                static_cast<std::int32_t>(vertex_count)});
      vertex_count += mesh.vertices.size();
      index_count += mesh.indices.size();
    }
  }
  vertices_ = gl::make_buffer(vertex_count * sizeof(Vertex));
  indices_ = gl::make_buffer(index_count * sizeof(std::uint32_t));
  for (std::size_t model = 0; model < ranges_.size(); ++model) {
    for (std::size_t i = 0; i < ranges_[model].size(); ++i) {
      const Mesh& mesh = scene.models[model].meshes[i];
      const MeshRange& at = ranges_[model][i];
      gl::upload<Vertex>(vertices_, mesh.vertices, static_cast<std::size_t>(at.base_vertex));
      gl::upload<std::uint32_t>(indices_, mesh.indices, at.first_index);
    }
  }

  // The locations are those of shaders/instance.glsl.
  glVertexArrayElementBuffer(layout_.name(), indices_.name());
  glVertexArrayVertexBuffer(layout_.name(), per_vertex, vertices_.name(), 0, sizeof(Vertex));
  gl::float_attribute(layout_, 0, per_vertex, 3, offsetof(Vertex, position));
  gl::float_attribute(layout_, 1, per_vertex, 3, offsetof(Vertex, normal));
  gl::float_attribute(layout_, 2, per_vertex, 4, offsetof(Vertex, tangent));
  gl::float_attribute(layout_, 3, per_vertex, 4, offsetof(Vertex, uv0));
  gl::float_attribute(layout_, 4, per_vertex, 4, offsetof(Vertex, colour));
  for (GLuint i = 0; i < 4; ++i)
    gl::float_attribute(layout_, 5 + i, per_instance, 4, i * sizeof(glm::vec4));
  glVertexArrayBindingDivisor(layout_.name(), per_instance, 1);
}

void GpuMeshes::bind(const gl::Buffer& instances) const {
  glVertexArrayVertexBuffer(layout_.name(), per_instance, instances.name(), 0, sizeof(GpuInstance));
  glBindVertexArray(layout_.name());
}

}  // namespace cupola::runtime
