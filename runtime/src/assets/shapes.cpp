#include "assets/shapes.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include <meshoptimizer.h>

namespace cupola::runtime {
namespace {

void add_square(Mesh& mesh, glm::vec3 centre, glm::vec3 right, glm::vec3 up) {
  std::vector<Vertex> corners;
  for (const glm::vec2 uv : {glm::vec2(0, 1), {1, 1}, {1, 0}, {0, 0}}) {
    corners.push_back({.position = centre + right * (uv.x - 0.5F) + up * (0.5F - uv.y),
                       .normal = glm::cross(right, up),
                       .tangent = {right, 1},
                       .uv0 = uv});
  }
  add_polygon(mesh, corners);
}

}  // namespace

void add_polygon(Mesh& mesh, std::span<const Vertex> corners) {
  const auto first = static_cast<std::uint32_t>(mesh.vertices.size());
  mesh.vertices.insert(mesh.vertices.end(), corners.begin(), corners.end());
  for (std::uint32_t i = 2; i < corners.size(); ++i) {
    mesh.indices.insert(mesh.indices.end(), {first, first + i - 1, first + i});
  }
}

Mesh box_mesh() {
  Mesh mesh;
  const glm::mat3 axes(1);
  for (int axis = 0; axis < 3; ++axis) {
    for (const float side : {-1.0F, 1.0F}) {
      add_square(mesh, axes[axis] * (side / 2), axes[(axis + 1) % 3] * side, axes[(axis + 2) % 3]);
    }
  }
  return mesh;
}

Mesh plane_mesh() {
  Mesh mesh;
  add_square(mesh, glm::vec3(0), {1, 0, 0}, {0, 0, -1});
  return mesh;
}

Mesh card_mesh() {
  Mesh mesh;
  add_square(mesh, {0, 0.5, 0}, {1, 0, 0}, {0, 1, 0});
  return mesh;
}

void add_levels_of_detail(Mesh& mesh) {
  constexpr std::size_t fewest_indices = 1800;
  constexpr std::size_t most_levels = 4;
  if (mesh.indices.size() < 2 * fewest_indices) return;
  const float* positions = &mesh.vertices.front().position.x;
  const float size = meshopt_simplifyScale(positions, mesh.vertices.size(), sizeof(Vertex));
  for (std::size_t count = mesh.indices.size();
       count >= fewest_indices && mesh.levels.size() < most_levels;) {
    Simplified level{mesh.indices};
    level.indices.resize(meshopt_simplify(level.indices.data(), mesh.indices.data(),
                                          mesh.indices.size(), positions, mesh.vertices.size(),
                                          sizeof(Vertex), count / 4, 0.05F, 0, &level.error));
    if (level.indices.empty() || level.indices.size() > count * 3 / 4) return;
    count = level.indices.size();
    // Even where the shape is kept exactly, shading and textures shift as triangles grow.
    const float least = mesh.levels.empty() ? size / 1000 : mesh.levels.back().error * 1.5F;
    level.error = std::max(level.error * size, least);
    mesh.levels.push_back(std::move(level));
  }
}

Mesh sphere_mesh(int segments) {
  Mesh mesh;
  const auto around = static_cast<std::uint32_t>(segments);
  const std::uint32_t rings = around / 2;
  for (std::uint32_t ring = 0; ring <= rings; ++ring) {
    for (std::uint32_t i = 0; i <= around; ++i) {
      const glm::vec2 uv = glm::vec2(i, ring) / glm::vec2(around, rings);
      const glm::vec2 angle = glm::vec2(i % around, ring) * std::numbers::pi_v<float> /
                              glm::vec2(static_cast<float>(around) / 2, rings);
      const glm::vec3 normal(std::sin(angle.y) * std::sin(angle.x), std::cos(angle.y),
                             std::sin(angle.y) * std::cos(angle.x));
      mesh.vertices.push_back({.position = normal / 2.0F, .normal = normal, .uv0 = uv});
      if (ring == 0 || i == 0) continue;
      const std::uint32_t here = ring * (around + 1) + i;
      const std::uint32_t above = here - around - 1;
      if (ring > 1) mesh.indices.insert(mesh.indices.end(), {above - 1, here, above});
      if (ring < rings) mesh.indices.insert(mesh.indices.end(), {above - 1, here - 1, here});
    }
  }
  return mesh;
}

Model model_of(Mesh mesh, const Material& material) {
  return {.meshes = {std::move(mesh)}, .materials = {material}, .images = {}, .parts = {Part{}}};
}

}  // namespace cupola::runtime
