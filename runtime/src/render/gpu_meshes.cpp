#include "render/gpu_meshes.hpp"

#include <cstddef>

#include "render/object_table.hpp"

namespace cupola::runtime {
namespace {

enum Binding : GLuint { per_vertex, per_instance };

}  // namespace

GpuMeshes::GpuMeshes(const Scene& scene) {
  std::size_t vertex_count = 0;
  std::vector<std::uint32_t> indices;
  for (const Model& model : scene.models) {
    ranges_.emplace_back();
    for (const Mesh& mesh : model.meshes) {
      const auto add =
          [&, &levels = ranges_.back().emplace_back()](const std::vector<std::uint32_t>& own) {
            levels.push_back({static_cast<std::uint32_t>(own.size()),
                              static_cast<std::uint32_t>(indices.size()),
                              static_cast<std::int32_t>(vertex_count)});
            indices.insert(indices.end(), own.begin(), own.end());
          };
      add(mesh.indices);
      for (const Simplified& level : mesh.levels) add(level.indices);
      vertex_count += mesh.vertices.size();
    }
  }
  vertices_ = gl::make_buffer(vertex_count * sizeof(Vertex));
  indices_ = gl::make_buffer<std::uint32_t>(indices);
  for (std::size_t model = 0; model < ranges_.size(); ++model) {
    for (std::size_t i = 0; i < ranges_[model].size(); ++i)
      gl::upload<Vertex>(vertices_, scene.models[model].meshes[i].vertices,
                         static_cast<std::size_t>(ranges_[model][i][0].base_vertex));
  }

  // The locations are those of shaders/attributes.glsl.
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

void GpuMeshes::update(const Poses::Shapes& shapes) const {
  for (const auto& [mesh, vertices] : shapes)
    gl::upload<Vertex>(vertices_, vertices,
                       static_cast<std::size_t>(range(mesh.first, mesh.second, 0).base_vertex));
}

void GpuMeshes::bind(const gl::Buffer& instances, const gl::Buffer* indices) const {
  glVertexArrayElementBuffer(layout_.name(), (indices != nullptr ? *indices : indices_).name());
  glVertexArrayVertexBuffer(layout_.name(), per_instance, instances.name(), 0, sizeof(GpuInstance));
  glBindVertexArray(layout_.name());
}

}  // namespace cupola::runtime
