#include "assets/markers.hpp"

#include "assets/shapes.hpp"

namespace cupola::runtime {
namespace {

Part scaled(std::uint32_t mesh, glm::dvec3 position, glm::dvec3 size) {
  return {matrix_of({{position}, size}), mesh};
}

/// Bars for a body, wings and a fin, so that it shows its attitude. It glows, to be seen by night.
Model unknown_model() {
  Model model = model_of(box_mesh(), {.base_colour = {0.5, 0, 0.4, 1}, .emissive = {0.5, 0, 0.4}});
  model.parts = {scaled(0, {0, 0, 0}, {1.5, 1.5, 10}), scaled(0, {0, 0, -1}, {10, 0.4, 2}),
                 scaled(0, {0, 1.75, 4.2}, {0.4, 2.5, 1.4})};
  return model;
}

/// A head in a visor, with its origin between the eyes.
Model head_model() {
  Model model = model_of(sphere_mesh(16),
                         {.base_colour = {0.7, 0.3, 0.03, 1}, .emissive = {0.3, 0.12, 0.01}});
  model.materials.push_back({.base_colour = {0.02, 0.02, 0.03, 1}, .roughness = 0.3F});
  model.meshes.emplace_back(box_mesh()).material = 1;
  model.parts = {scaled(0, {0, 0, 0.07}, {0.17, 0.24, 0.21}),
                 scaled(1, {0, 0, -0.03}, {0.18, 0.09, 0.09})};
  return model;
}

/// A ball one metre across, with a spike along -z.
Model pointer_model() {
  Model model =
      model_of(sphere_mesh(12), {.base_colour = {0.1, 0.4, 0.5, 1}, .emissive = {0.05, 0.45, 0.6}});
  model.parts.push_back(scaled(0, {0, 0, -1}, {0.25, 0.25, 2.5}));
  return model;
}

}  // namespace

void add_markers(Scene& scene) {
  for (const auto make : {unknown_model, head_model, pointer_model}) {
    scene.kinds.push_back({static_cast<std::uint32_t>(scene.models.size())});
    scene.models.push_back(make());
  }
}

}  // namespace cupola::runtime
