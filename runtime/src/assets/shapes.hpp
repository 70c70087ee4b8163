#pragma once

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

}  // namespace cupola::runtime
