#pragma once

#include <cmath>
#include <span>

#include "cupola/runtime/model.hpp"

// Simple meshes, one metre across and centred on the origin.
namespace cupola::runtime {

[[nodiscard]] Mesh box_mesh();
[[nodiscard]] Mesh sphere_mesh(int segments);
/// Level, facing up.
[[nodiscard]] Mesh plane_mesh();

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
};

}  // namespace cupola::runtime
