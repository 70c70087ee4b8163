#include "city/buildings.hpp"

#include <array>
#include <numbers>

#include "assets/shapes.hpp"

namespace cupola::runtime {
namespace {

/// A convex footprint as (x, z), counter-clockwise from above.
using Outline = std::vector<glm::vec2>;

// An alpha of 1 takes the building's own colour and has windows.
const glm::vec4 wall(1);
const glm::vec4 felt(0.2, 0.2, 0.21, 0);
const glm::vec4 gravel(0.36, 0.34, 0.31, 0);
const glm::vec4 steel(0.5, 0.52, 0.55, 0);
const glm::vec4 terracotta(0.38, 0.13, 0.07, 0);
const glm::vec4 slate(0.1, 0.11, 0.14, 0);
const glm::vec4 copper(0.16, 0.36, 0.3, 0);

Outline rectangle(float west, float north, float east, float south) {
  return {{west, south}, {east, south}, {east, north}, {west, north}};
}

Outline square(float side) { return rectangle(-side / 2, -side / 2, side / 2, side / 2); }

Outline polygon(int sides, float width) {
  Outline outline;
  for (int i = 0; i < sides; ++i) {
    const float angle =
        (static_cast<float>(i) + 0.5F) * 2 * std::numbers::pi_v<float> / static_cast<float>(sides);
    outline.push_back(glm::vec2(std::cos(angle), -std::sin(angle)) * (width / 2));
  }
  return outline;
}

Outline chamfered(float side, float cut) {
  const float a = side / 2;
  const float b = a - cut;
  return {{-b, a}, {b, a}, {a, b}, {a, -b}, {b, -a}, {-b, -a}, {-a, -b}, {-a, b}};
}

/// Stacks solids into one mesh. They may touch, but no two faces that can be seen share a plane and
/// overlap, since which of them showed would depend on the order of drawing.
class Builder {
 public:
  /// Walls with windows from `bottom` to `top` under a flat roof, narrowed to `taper` at the top.
  Builder& storeys(const Outline& outline, float bottom, float top, glm::vec4 roof = felt,
                   glm::vec2 taper = glm::vec2(1)) {
    return solid(outline, bottom, top, taper, wall, roof);
  }

  /// A solid of one plain colour: plant on a roof, or with a taper of zero a pitched roof or spire.
  Builder& plain(const Outline& outline, float bottom, float top, glm::vec4 colour,
                 glm::vec2 taper = glm::vec2(1)) {
    return solid(outline, bottom, top, taper, colour, colour);
  }

  Builder& mast(float bottom) { return plain(square(0.05F), bottom, 1, steel, glm::vec2(0)); }

  operator Mesh() const { return mesh_; }

 private:
  Builder& solid(const Outline& outline, float bottom, float top, glm::vec2 taper, glm::vec4 side,
                 glm::vec4 roof) {
    glm::vec2 middle(0);
    for (const glm::vec2 point : outline) middle += point / static_cast<float>(outline.size());
    const auto low = [&](glm::vec2 p) { return glm::vec3(p.x, bottom, p.y); };
    const auto high = [&](glm::vec2 p) {
      const glm::vec2 narrowed = middle + (p - middle) * taper;
      return glm::vec3(narrowed.x, top, narrowed.y);
    };
    std::vector<Vertex> lid;
    for (std::size_t i = 0; i < outline.size(); ++i) {
      const glm::vec2 from = outline[i];
      const glm::vec2 to = outline[(i + 1) % outline.size()];
      add_side({low(from), low(to), high(to), high(from)}, side);
      lid.push_back({.position = high(from), .colour = roof});
    }
    if (taper.x > 0 && taper.y > 0) add_polygon(mesh_, lid);
    return *this;
  }

  void add_side(const std::array<glm::vec3, 4>& corners, glm::vec4 colour) {
    const glm::vec3 along = corners[1] - corners[0];
    const glm::vec3 rise = corners[3] - corners[0];
    const std::array<glm::vec2, 4> uv{{{0, 0}, {1, 0}, {1, 1}, {0, 1}}};
    std::vector<Vertex> vertices;
    for (std::size_t i = 0; i < (corners[2] == corners[3] ? 3 : 4); ++i) {
      // Measured along the foot of the wall, so that columns of windows stay straight on a taper.
      const float u = glm::dot(corners[i] - corners[0], along) / glm::dot(along, along);
      vertices.push_back({.position = corners[i],
                          .normal = glm::normalize(glm::cross(along, rise)),
                          .tangent = {along, rise.y},
                          .uv0 = {u, uv[i].y},
                          .colour = colour});
    }
    add_polygon(mesh_, vertices);
  }

  Mesh mesh_;
};

}  // namespace

std::vector<Mesh> house_meshes() {
  std::vector<Mesh> meshes;
  for (const glm::vec4 roof : {terracotta, slate}) {
    for (const glm::vec2 ridge : {glm::vec2(0.92, 0), glm::vec2(0.4, 0), glm::vec2(0)}) {
      meshes.push_back(
          Builder().storeys(square(1), 0, 0.7F).plain(square(1), 0.7F, 1, roof, ridge));
    }
    meshes.push_back(Builder()
                         .storeys(rectangle(-0.5, -0.5, 0.5, 0.1F), 0, 0.72F)
                         .plain(rectangle(-0.5, -0.5, 0.5, 0.1F), 0.72F, 1, roof, {0.7, 0})
                         .storeys(rectangle(-0.5, 0.1F, 0, 0.5), 0, 0.4F, gravel));
  }
  meshes.push_back(Builder()
                       .storeys(square(1), 0, 0.6F, gravel)
                       .storeys(rectangle(-0.4F, -0.4F, 0.1F, 0.3F), 0.6F, 1));
  return meshes;
}

std::vector<Mesh> mid_rise_meshes() {
  const Outline plant = rectangle(-0.3F, -0.35F, 0.05F, -0.1F);
  std::vector<Mesh> meshes;
  for (const glm::vec4 roof : {felt, gravel}) {
    meshes.push_back(Builder()
                         .storeys(square(1), 0, 0.93F, roof)
                         .plain(plant, 0.93F, 1, steel)
                         .plain(rectangle(0.15F, 0.1F, 0.35F, 0.3F), 0.93F, 0.97F, steel));
    meshes.push_back(Builder()
                         .storeys(square(1), 0, 0.7F, roof)
                         .storeys(square(0.78F), 0.7F, 0.94F, roof)
                         .plain(plant, 0.94F, 1, steel));
    meshes.push_back(Builder()
                         .storeys(rectangle(-0.5, -0.5, 0.5, 0), 0, 0.94F, roof)
                         .storeys(rectangle(-0.5, 0, 0, 0.5), 0, 0.75F, roof)
                         .plain(plant, 0.94F, 1, steel));
  }
  meshes.push_back(Builder()
                       .storeys(rectangle(-0.5, -0.5, 0.5, -0.05F), 0, 1)
                       .storeys(rectangle(-0.5, -0.05F, -0.17F, 0.5), 0, 0.85F, gravel)
                       .storeys(rectangle(0.17F, -0.05F, 0.5, 0.5), 0, 0.85F, gravel));
  meshes.push_back(Builder()
                       .storeys(rectangle(-0.5, -0.5, -0.15F, 0.5), 0, 1, gravel)
                       .storeys(rectangle(-0.15F, -0.5, 0.2F, 0.5), 0, 0.8F, gravel)
                       .storeys(rectangle(0.2F, -0.5, 0.5, 0.5), 0, 0.55F, gravel));
  meshes.push_back(
      Builder().storeys(chamfered(1, 0.2F), 0, 0.94F).plain(square(0.35F), 0.94F, 1, steel));
  for (const glm::vec4 roof : {slate, copper, terracotta}) {
    meshes.push_back(
        Builder().storeys(square(1), 0, 0.88F).plain(square(1), 0.88F, 1, roof, {0.7, 0.7}));
  }
  return meshes;
}

std::vector<Mesh> tower_meshes() {
  return {
      Builder()
          .storeys(square(1), 0, 0.22F, gravel)
          .storeys(square(0.8F), 0.22F, 0.6F, gravel)
          .storeys(square(0.6F), 0.6F, 0.78F, gravel)
          .storeys(square(0.38F), 0.78F, 0.87F, gravel)
          .mast(0.87F),
      Builder()
          .storeys(square(1), 0, 0.1F)
          .storeys(polygon(16, 0.9F), 0.1F, 0.96F)
          .plain(polygon(8, 0.5F), 0.96F, 1, steel),
      Builder().storeys(chamfered(0.95F, 0.18F), 0, 0.88F, felt, {0.7, 0.7}).mast(0.88F),
      Builder()
          .storeys(square(1), 0, 0.14F, gravel)
          .storeys(square(0.74F), 0.14F, 0.86F)
          .plain(square(0.74F), 0.86F, 1, copper, glm::vec2(0)),
      Builder()
          .storeys(square(1), 0, 0.08F)
          .storeys(rectangle(-0.46F, -0.26F, 0.46F, 0.26F), 0.08F, 0.97F, gravel)
          .plain(rectangle(-0.3F, -0.15F, 0.3F, 0.15F), 0.97F, 1, steel),
      Builder()
          .storeys(square(1), 0, 0.12F, gravel)
          .storeys(rectangle(-0.47F, -0.35F, -0.08F, 0.35F), 0.12F, 1)
          .storeys(rectangle(0.08F, -0.35F, 0.47F, 0.35F), 0.12F, 0.86F),
      Builder()
          .storeys(rectangle(-0.45F, -0.45F, 0, 0), 0, 1)
          .storeys(rectangle(0, -0.45F, 0.45F, 0), 0, 0.82F)
          .storeys(rectangle(0, 0, 0.45F, 0.45F), 0, 0.62F)
          .storeys(rectangle(-0.45F, 0, 0, 0.45F), 0, 0.45F),
      Builder()
          .storeys(rectangle(-0.48F, -0.22F, 0.48F, 0.22F), 0, 0.8F, gravel)
          .storeys(rectangle(-0.22F, -0.48F, 0.22F, 0.48F), 0, 0.9F, gravel)
          .mast(0.9F),
      Builder()
          .storeys(polygon(8, 1), 0, 0.7F)
          .storeys(polygon(8, 0.78F), 0.7F, 0.9F)
          .plain(polygon(8, 0.78F), 0.9F, 1, slate, {0.15, 0.15}),
      Builder().storeys(square(0.85F), 0, 0.9F).plain(square(0.85F), 0.9F, 1, steel, {0.95, 0}),
  };
}

Mesh tree_mesh() {
  Mesh mesh = Builder().plain(polygon(4, 0.09F), 0, 0.4F, {0.12, 0.07, 0.04, 1});
  const Mesh ball = sphere_mesh(8);
  for (const glm::vec4 clump :
       {glm::vec4(0.05, 0.68, 0, 0.64), {-0.2, 0.5, 0.12, 0.46}, {0.2, 0.48, -0.15, 0.42}}) {
    const auto first = static_cast<std::uint32_t>(mesh.vertices.size());
    for (Vertex vertex : ball.vertices) {
      vertex.position = glm::vec3(clump) + vertex.position * clump.w * glm::vec3(1.25, 1, 1.25);
      vertex.colour = glm::vec4(glm::vec3(0.1, 0.24, 0.05) * (0.45F + vertex.position.y), 1);
      mesh.vertices.push_back(vertex);
    }
    for (const std::uint32_t index : ball.indices) mesh.indices.push_back(first + index);
  }
  return mesh;
}

}  // namespace cupola::runtime
