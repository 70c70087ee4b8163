#pragma once

#include <algorithm>
#include <compare>
#include <cstdint>
#include <vector>

#include <glm/gtc/type_precision.hpp>

#include "assets/box.hpp"
#include "terrain/terrain.hpp"

// The terrain as six quadtrees, on the faces of a cube about the Earth. This needs no OpenGL.
namespace cupola::runtime {

struct PatchKey {
  std::uint32_t level = 0;
  std::uint32_t face = 0;
  std::uint32_t x = 0;
  std::uint32_t y = 0;

  [[nodiscard]] PatchKey child(std::uint32_t quarter) const {
    return {level + 1, face, 2 * x + (quarter & 1), 2 * y + (quarter >> 1)};
  }
  /// No side of it is longer.
  [[nodiscard]] double size_m() const { return 10'020'000.0 / (1U << level); }
  auto operator<=>(const PatchKey&) const = default;
};

constexpr std::uint32_t cube_faces = 6;

/// How finely each patch is divided, along a side.
struct PatchShape {
  int cells = 16;  ///< Even.
  int texels = 64;

  [[nodiscard]] std::size_t grid_count() const;
  /// The grid, row by row, and then a skirt that hangs from its edge. That hides the pinholes of
  /// rounding, and the gap beside a neighbour that has not been paged in yet.
  [[nodiscard]] std::size_t vertex_count() const;
  /// The grid's triangles come first.
  [[nodiscard]] std::vector<std::uint16_t> indices() const;
  [[nodiscard]] std::uint32_t deepest_level(const Terrain& terrain) const;
};

struct PatchVertex {
  glm::vec3 position{0};   ///< From the patch's centre, in the world's axes.
  glm::vec3 to_parent{0};  ///< From there to the surface of the patch that this is a quarter of.
  glm::vec2 uv{0};
  float hang_m = 0;  ///< How far below `position` a vertex of the skirt is, at the most.
};

enum class Wetness : std::uint8_t { land, shore, sea };

struct Patch {
  PatchKey key;
  glm::dvec3 centre{0};
  Box bounds;  ///< In the world, of all that is drawn of it.
  double top_m = 0;
  std::vector<PatchVertex> vertices;

  /// With `texels` + 1 a side, whose outer ones lie on the patch's edge.
  /// The square root of the albedo, and in alpha how far it is above the sea, with 0.5 at the
  /// shore.
  std::vector<glm::u8vec4> colours;
  std::vector<glm::u8vec4> normals;  ///< In the world's axes.
  Wetness wetness = Wetness::land;

  /// How far its descendants may reach beyond `bounds`.
  [[nodiscard]] double slack_m() const {
    return std::min(0.12 * key.size_m(), 9000 + 0.004 * key.size_m());
  }
};

[[nodiscard]] Patch make_patch(const Terrain& terrain, PatchKey key, PatchShape shape);
/// Without its textures.
[[nodiscard]] Patch make_bare_patch(const Terrain& terrain, PatchKey key, PatchShape shape);

}  // namespace cupola::runtime
