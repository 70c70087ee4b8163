#include "city/buildings.hpp"

#include <array>
#include <cmath>
#include <numbers>

#include "assets/shapes.hpp"

namespace cupola::runtime {
namespace {

/// A convex footprint as (x, z), counter-clockwise from above.
using Outline = std::vector<glm::vec2>;

// An alpha of 1 takes the building's own colour and has windows.
const glm::vec4 wall(1);
const glm::vec4 felt(0.11, 0.11, 0.115, 0);
const glm::vec4 gravel(0.25, 0.235, 0.21, 0);
const glm::vec4 stone(0.55, 0.52, 0.46, 0);
const glm::vec4 brick(0.3, 0.13, 0.08, 0);
const glm::vec4 steel(0.4, 0.41, 0.43, 0);
const glm::vec4 terracotta(0.3, 0.1, 0.055, 0);
const glm::vec4 slate(0.1, 0.11, 0.14, 0);
const glm::vec4 copper(0.11, 0.22, 0.18, 0);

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
  /// `parapet` is the height of the low wall around a flat roof.
  explicit Builder(float parapet) : parapet_(parapet) {}

  /// Walls with windows from `bottom` to a flat roof at `top`, narrowed to `taper` up there.
  Builder& storeys(const Outline& outline, float bottom, float top, glm::vec4 roof = felt,
                   glm::vec2 taper = glm::vec2(1)) {
    const glm::vec2 inner = taper * 0.93F;
    add_ring(outline, {glm::vec2(1), bottom}, {taper, top}, wall);
    add_ring(outline, {taper, top}, {taper, top + parapet_}, stone);
    add_ring(outline, {taper, top + parapet_}, {inner, top + parapet_}, stone);
    add_ring(outline, {inner, top + parapet_}, {inner, top}, stone);
    add_lid(outline, {inner, top}, roof);
    return *this;
  }

  /// Walls with windows up to `eaves`, under a roof that narrows to `ridge` at `top`.
  Builder& pitched(const Outline& outline, float bottom, float eaves, float top, glm::vec4 roof,
                   glm::vec2 ridge) {
    const Level overhang{glm::vec2(1.07F), eaves};
    add_ring(outline, {glm::vec2(1), bottom}, {glm::vec2(1), eaves}, wall);
    add_ring(outline, {glm::vec2(1), eaves}, overhang, stone);
    add_ring(outline, overhang, {ridge, top}, roof);
    add_lid(outline, {ridge, top}, roof);
    return *this;
  }

  /// A solid of one plain colour: a chimney, plant on a roof, or with a taper of zero a spire.
  Builder& plain(const Outline& outline, float bottom, float top, glm::vec4 colour,
                 glm::vec2 taper = glm::vec2(1)) {
    add_ring(outline, {glm::vec2(1), bottom}, {taper, top}, colour);
    add_lid(outline, {taper, top}, colour);
    return *this;
  }

  Builder& mast(float bottom) { return plain(square(0.05F), bottom, 1, steel, glm::vec2(0)); }

  operator Mesh() const { return mesh_; }

 private:
  /// An outline scaled about its middle and lifted.
  struct Level {
    glm::vec2 scale;
    float height;
  };

  static glm::vec3 corner(const Outline& outline, std::size_t index, Level level) {
    glm::vec2 middle(0);
    for (const glm::vec2 point : outline) middle += point / static_cast<float>(outline.size());
    const glm::vec2 at = middle + (outline[index % outline.size()] - middle) * level.scale;
    return {at.x, level.height, at.y};
  }

  void add_ring(const Outline& outline, Level from, Level to, glm::vec4 colour) {
    for (std::size_t i = 0; i < outline.size(); ++i) {
      add_side({corner(outline, i, from), corner(outline, i + 1, from), corner(outline, i + 1, to),
                corner(outline, i, to)},
               colour);
    }
  }

  void add_lid(const Outline& outline, Level level, glm::vec4 colour) {
    if (level.scale.x == 0 || level.scale.y == 0) return;
    std::vector<Vertex> lid;
    lid.reserve(outline.size());
    for (std::size_t i = 0; i < outline.size(); ++i) {
      lid.push_back({.position = corner(outline, i, level), .colour = colour});
    }
    add_polygon(mesh_, lid);
  }

  void add_side(const std::array<glm::vec3, 4>& corners, glm::vec4 colour) {
    const glm::vec3 along = corners[1] - corners[0];
    const glm::vec3 rise = corners[3] - corners[0];
    const std::array<glm::vec2, 4> uv{{{0, 0}, {1, 0}, {1, 1}, {0, 1}}};
    std::vector<Vertex> vertices;
    for (std::size_t i = 0; i < (corners[2] == corners[3] ? 3U : 4U); ++i) {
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

  float parapet_;
  Mesh mesh_;
};

}  // namespace

std::vector<Mesh> house_meshes() {
  const Builder house(0.04F);
  const Outline body = rectangle(-0.5, -0.5, 0.5, 0.25);
  const Outline chimney = rectangle(0.2F, -0.3F, 0.28F, -0.2F);
  std::vector<Mesh> meshes;
  for (const glm::vec4 roof : {terracotta, slate}) {
    for (const glm::vec2 ridge : {glm::vec2(0.95, 0), glm::vec2(0.4, 0), glm::vec2(0)}) {
      meshes.push_back(
          Builder(house)
              .pitched(body, 0, 0.66F, 0.96F, roof, ridge)
              .pitched(rectangle(-0.35F, 0.25, 0.05F, 0.5), 0, 0.33F, 0.48F, roof, {0, 1})
              .plain(chimney, 0.67F, 1, brick));
    }
    meshes.push_back(Builder(house)
                         .pitched(rectangle(-0.5, -0.5, 0.5, 0.1F), 0, 0.7F, 0.96F, roof, {0.7, 0})
                         .storeys(rectangle(-0.5, 0.1F, 0, 0.5), 0, 0.36F, gravel)
                         .plain(chimney, 0.71F, 1, brick));
  }
  meshes.push_back(Builder(house)
                       .storeys(square(1), 0, 0.6F, gravel)
                       .storeys(rectangle(-0.4F, -0.4F, 0.1F, 0.3F), 0.6F, 0.96F));
  return meshes;
}

std::vector<Mesh> mid_rise_meshes() {
  const Builder block(0.025F);
  const Outline plant = rectangle(-0.3F, -0.32F, 0.05F, -0.1F);
  const Outline tank = polygon(8, 0.2F);
  std::vector<Mesh> meshes;
  for (const glm::vec4 roof : {felt, gravel}) {
    meshes.push_back(Builder(block)
                         .storeys(square(1), 0, 0.9F, roof)
                         .plain(rectangle(-0.38F, -0.38F, -0.05F, -0.18F), 0.9F, 0.96F, steel)
                         .plain(tank, 0.9F, 0.97F, brick)
                         .plain(tank, 0.97F, 1, slate, glm::vec2(0)));
    meshes.push_back(Builder(block)
                         .storeys(square(1), 0, 0.7F, roof)
                         .storeys(square(0.78F), 0.7F, 0.94F, roof)
                         .plain(plant, 0.94F, 1, steel));
    meshes.push_back(Builder(block)
                         .storeys(rectangle(-0.5, -0.5, 0.5, 0), 0, 0.94F, roof)
                         .storeys(rectangle(-0.5, 0, 0, 0.5), 0, 0.75F, roof)
                         .plain(plant, 0.94F, 1, steel));
  }
  meshes.push_back(Builder(block)
                       .storeys(rectangle(-0.5, -0.5, 0.5, -0.05F), 0, 0.97F)
                       .storeys(rectangle(-0.5, -0.05F, -0.17F, 0.5), 0, 0.82F, gravel)
                       .storeys(rectangle(0.17F, -0.05F, 0.5, 0.5), 0, 0.82F, gravel));
  meshes.push_back(Builder(block)
                       .storeys(rectangle(-0.5, -0.5, -0.15F, 0.5), 0, 0.97F, gravel)
                       .storeys(rectangle(-0.15F, -0.5, 0.2F, 0.5), 0, 0.78F, gravel)
                       .storeys(rectangle(0.2F, -0.5, 0.5, 0.5), 0, 0.55F, gravel));
  meshes.push_back(
      Builder(block).storeys(chamfered(1, 0.2F), 0, 0.94F).plain(square(0.35F), 0.94F, 1, steel));
  for (const glm::vec4 roof : {slate, copper, terracotta}) {
    meshes.push_back(Builder(block)
                         .pitched(square(0.93F), 0, 0.86F, 0.96F, roof, {0.65, 0.65})
                         .plain(rectangle(-0.25F, -0.22F, -0.17F, 0.1F), 0.96F, 1, brick)
                         .plain(rectangle(0.17F, -0.1F, 0.25F, 0.22F), 0.96F, 1, brick));
  }
  return meshes;
}

std::vector<Mesh> tower_meshes() {
  const Builder tower(0.008F);
  return {
      Builder(tower)
          .storeys(square(1), 0, 0.22F, gravel)
          .storeys(square(0.8F), 0.22F, 0.6F, gravel)
          .storeys(square(0.6F), 0.6F, 0.78F, gravel)
          .storeys(square(0.38F), 0.78F, 0.87F, gravel)
          .mast(0.87F),
      Builder(tower)
          .storeys(square(1), 0, 0.1F)
          .storeys(polygon(16, 0.9F), 0.1F, 0.96F)
          .plain(polygon(8, 0.5F), 0.96F, 1, steel),
      Builder(tower).storeys(chamfered(0.95F, 0.18F), 0, 0.88F, felt, {0.7, 0.7}).mast(0.88F),
      Builder(tower)
          .storeys(square(1), 0, 0.14F, gravel)
          .pitched(square(0.74F), 0.14F, 0.86F, 1, copper, glm::vec2(0)),
      Builder(tower)
          .storeys(square(1), 0, 0.08F)
          .storeys(rectangle(-0.45F, -0.26F, 0.45F, 0.26F), 0.08F, 0.97F, gravel)
          .plain(rectangle(-0.3F, -0.15F, 0.3F, 0.15F), 0.97F, 1, steel),
      Builder(tower)
          .storeys(square(1), 0, 0.12F, gravel)
          .storeys(rectangle(-0.45F, -0.35F, -0.08F, 0.35F), 0.12F, 0.99F)
          .storeys(rectangle(0.08F, -0.35F, 0.45F, 0.35F), 0.12F, 0.86F),
      Builder(tower)
          .storeys(rectangle(-0.45F, -0.45F, 0, 0), 0, 0.99F)
          .storeys(rectangle(0, -0.45F, 0.45F, 0), 0, 0.82F)
          .storeys(rectangle(0, 0, 0.45F, 0.45F), 0, 0.62F)
          .storeys(rectangle(-0.45F, 0, 0, 0.45F), 0, 0.45F),
      Builder(tower)
          .storeys(rectangle(-0.48F, -0.22F, 0.48F, 0.22F), 0, 0.8F, gravel)
          .storeys(rectangle(-0.22F, -0.48F, 0.22F, 0.48F), 0, 0.9F, gravel)
          .mast(0.9F),
      Builder(tower)
          .storeys(polygon(8, 1), 0, 0.7F)
          .pitched(polygon(8, 0.76F), 0.7F, 0.9F, 1, slate, {0.15, 0.15}),
      Builder(tower).pitched(square(0.85F), 0, 0.9F, 1, steel, {0.95, 0}),
  };
}

Mesh tree_mesh() {
  Mesh mesh = Builder(0).plain(polygon(4, 0.09F), 0, 0.4F, {0.12, 0.07, 0.04, 1});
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
