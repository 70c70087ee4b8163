#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <span>

#include "cupola/runtime/model.hpp"

// Simple meshes, one metre across and centred on the origin.
namespace cupola::runtime {

[[nodiscard]] Mesh box_mesh();
[[nodiscard]] Mesh sphere_mesh(int segments);
/// Level, facing up.
[[nodiscard]] Mesh plane_mesh();
/// Upright and facing +z, with its foot on the origin.
[[nodiscard]] Mesh card_mesh();

/// A twin jet 38 m long that faces -z, with its wheels 3.6 m below the origin. It has the parts
/// "gear" and "flaps".
[[nodiscard]] Model airliner_model(glm::vec3 livery);

/// Gives a mesh of many triangles some coarser levels.
void add_levels_of_detail(Mesh& mesh);

/// Adds a convex polygon whose corners run counter-clockwise from the front.
void add_polygon(Mesh& mesh, std::span<const Vertex> corners);

[[nodiscard]] Model model_of(Mesh mesh, const Material& material);

struct Box {
  glm::dvec3 low{HUGE_VAL};
  glm::dvec3 high{-HUGE_VAL};

  void add(glm::dvec3 point) {
    low = glm::min(low, point);
    high = glm::max(high, point);
  }
  [[nodiscard]] glm::dvec3 centre() const { return (low + high) / 2.0; }
  [[nodiscard]] int longest_axis() const {
    const glm::dvec3 size = high - low;
    return size.x >= std::max(size.y, size.z) ? 0 : size.y > size.z ? 1 : 2;
  }
};

/// Whether any of a box of the world may show in some view.
using IsInView = std::function<bool(const Box&)>;

[[nodiscard]] Box transformed(const Box& box, const glm::dmat4& matrix);

}  // namespace cupola::runtime
