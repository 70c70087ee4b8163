#include "terrain/patch.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace cupola::runtime {
namespace {

constexpr std::uint32_t deepest_level_of_all = 20;

std::size_t index_in(int side, int x, int y) {
  return static_cast<std::size_t>(y) * static_cast<std::size_t>(side) + static_cast<std::size_t>(x);
}

/// The verticals at `steps` + 1 points along each side of a patch, and `apron` more all round.
/// Equal angles on the cube's face keep patches of one level near one size.
std::vector<glm::dvec3> verticals_of(PatchKey key, int steps, int apron) {
  const auto tangents = [&](std::uint32_t first) {
    std::vector<double> found;
    for (int i = -apron; i <= steps + apron; ++i) {
      const double along = (first + 1.0 * i / steps) / (1U << key.level);
      found.push_back(std::tan((along - 0.5) * std::numbers::pi / 2));
    }
    return found;
  };
  const glm::dmat3 axes(1);
  const int axis = static_cast<int>(key.face / 2);
  const double side = key.face % 2 == 0 ? 1 : -1;
  const std::vector<double> across = tangents(key.x);
  std::vector<glm::dvec3> verticals;
  for (const double v : tangents(key.y)) {
    for (const double u : across)
      verticals.push_back(glm::normalize(axes[axis] * side + axes[(axis + 1) % 3] * (u * side) +
                                         axes[(axis + 2) % 3] * v));
  }
  return verticals;
}

/// The grid's edge, counter-clockwise from above.
std::vector<std::size_t> rim_of(int cells) {
  std::vector<std::size_t> rim;
  glm::ivec2 at(0);
  for (const glm::ivec2 step : {glm::ivec2(1, 0), {0, 1}, {-1, 0}, {0, -1}}) {
    for (int i = 0; i < cells; ++i, at += step) rim.push_back(index_in(cells + 1, at.x, at.y));
  }
  return rim;
}

void paint(Patch& patch, const Terrain& terrain, PatchShape shape) {
  Terrain::Reader reader(terrain);
  const double spacing_m = patch.key.size_m() / shape.texels;
  const int side = shape.texels + 3;
  const std::vector<glm::dvec3> verticals = verticals_of(patch.key, shape.texels, 1);
  std::vector<double> heights;
  std::vector<glm::dvec3> points;
  for (const glm::dvec3& vertical : verticals) {
    heights.push_back(reader.height_m(vertical, spacing_m));
    points.push_back(
        terrain.earth().above(vertical, std::max(heights.back(), terrain.sea_level_m())));
  }
  const auto bytes = [](glm::dvec3 rgb, double alpha) {
    return glm::u8vec4(glm::clamp(glm::dvec4(rgb, alpha), 0.0, 1.0) * 255.0 + 0.5);
  };
  for (int y = 1; y < side - 1; ++y) {
    for (int x = 1; x < side - 1; ++x) {
      const std::size_t i = index_in(side, x, y);
      const glm::dvec3 normal = glm::normalize(
          glm::cross(points[i + 1] - points[i - 1],
                     points[index_in(side, x, y + 1)] - points[index_in(side, x, y - 1)]));
      const double level =
          std::max(glm::dot(normal, terrain.earth().world_from_ecef() * verticals[i]), 0.01);
      const double slope = std::sqrt(std::max(0.0, 1 - level * level)) / level;
      patch.colours.push_back(bytes(
          glm::sqrt(glm::max(reader.colour(verticals[i], heights[i], slope, spacing_m), 0.0F)),
          0.5 + (heights[i] - terrain.sea_level_m()) / (0.05 * spacing_m + 0.3)));
      patch.normals.push_back(bytes(normal * 0.5 + 0.5, 1));
    }
  }
  const auto [wettest, driest] =
      std::ranges::minmax(patch.colours, {}, [](glm::u8vec4 c) { return c.a; });
  patch.wetness = wettest.a == 255 ? Wetness::land : driest.a == 0 ? Wetness::sea : Wetness::shore;
}

}  // namespace

std::size_t PatchShape::grid_count() const { return index_in(cells + 1, 0, cells + 1); }

std::size_t PatchShape::vertex_count() const {
  return grid_count() + 4 * static_cast<std::size_t>(cells);
}

std::vector<std::uint16_t> PatchShape::indices() const {
  std::vector<std::uint16_t> list;
  const auto add_quad = [&](std::size_t a, std::size_t b, std::size_t c, std::size_t d) {
    for (const std::size_t corner : {a, b, c, a, c, d})
      list.push_back(static_cast<std::uint16_t>(corner));
  };
  for (int y = 0; y < cells; ++y) {
    for (int x = 0; x < cells; ++x) {
      const std::size_t low = index_in(cells + 1, x, y);
      const std::size_t high = index_in(cells + 1, x, y + 1);
      add_quad(low, low + 1, high + 1, high);
    }
  }
  const std::vector<std::size_t> rim = rim_of(cells);
  for (std::size_t i = 0; i < rim.size(); ++i) {
    const std::size_t next = (i + 1) % rim.size();
    add_quad(rim[i], grid_count() + i, grid_count() + next, rim[next]);
  }
  return list;
}

std::uint32_t PatchShape::deepest_level(const Terrain& terrain) const {
  PatchKey key;
  while (key.level < deepest_level_of_all && key.size_m() / texels > terrain.finest_m())
    ++key.level;
  return key.level;
}

Patch make_bare_patch(const Terrain& terrain, PatchKey key, PatchShape shape) {
  Terrain::Reader reader(terrain);
  const Earth& earth = terrain.earth();
  const int side = shape.cells + 1;
  const double spacing_m = key.size_m() / shape.texels;
  const std::vector<glm::dvec3> verticals = verticals_of(key, shape.cells, 0);
  Patch patch{
      .key = key, .bounds = {}, .top_m = -HUGE_VAL, .vertices = {}, .colours = {}, .normals = {}};
  const auto surface = [&](std::size_t i, double at_spacing_m) {
    const double height_m =
        std::max(reader.height_m(verticals[i], at_spacing_m), terrain.sea_level_m());
    patch.top_m = std::max(patch.top_m, height_m);
    return earth.above(verticals[i], height_m);
  };
  std::vector<glm::dvec3> parents(verticals.size());
  for (int y = 0; y < side; y += 2) {
    for (int x = 0; x < side; x += 2)
      parents[index_in(side, x, y)] = surface(index_in(side, x, y), 2 * spacing_m);
  }
  patch.centre = parents[index_in(side, shape.cells / 4 * 2, shape.cells / 4 * 2)];
  for (int y = 0; y < side; ++y) {
    for (int x = 0; x < side; ++x) {
      // An odd vertex lies halfway along one of the parent's edges or diagonals.
      const glm::dvec3 on_parent = (parents[index_in(side, x - x % 2, y - y % 2)] +
                                    parents[index_in(side, x + x % 2, y + y % 2)]) /
                                   2.0;
      const glm::dvec3 own = surface(index_in(side, x, y), spacing_m);
      patch.vertices.push_back(
          {own - patch.centre, on_parent - own, glm::vec2(x, y) / static_cast<float>(shape.cells)});
    }
  }
  for (const std::size_t i : rim_of(shape.cells)) {
    PatchVertex hem = patch.vertices[i];
    hem.hang_m = static_cast<float>(std::min(0.2 * key.size_m(), 3000.0));
    patch.vertices.push_back(hem);
    patch.bounds.add(patch.centre + glm::dvec3(hem.position) -
                     earth.world_from_ecef() * verticals[i] * (1.1 * hem.hang_m));
  }
  for (const PatchVertex& vertex : patch.vertices) {
    patch.bounds.add(patch.centre + glm::dvec3(vertex.position));
    patch.bounds.add(patch.centre + glm::dvec3(vertex.position + vertex.to_parent));
  }
  return patch;
}

Patch make_patch(const Terrain& terrain, PatchKey key, PatchShape shape) {
  Patch patch = make_bare_patch(terrain, key, shape);
  paint(patch, terrain, shape);
  return patch;
}

}  // namespace cupola::runtime
