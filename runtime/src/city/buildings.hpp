#pragma once

#include <vector>

#include "cupola/runtime/model.hpp"

// The city's meshes. Each stands on y = 0, is 1 high, and is about 1 wide around the origin.
// shaders/facade.frag says what their vertices carry.
namespace cupola::runtime {

[[nodiscard]] std::vector<Mesh> house_meshes();
[[nodiscard]] std::vector<Mesh> mid_rise_meshes();
[[nodiscard]] std::vector<Mesh> tower_meshes();
[[nodiscard]] Mesh tree_mesh();

}  // namespace cupola::runtime
