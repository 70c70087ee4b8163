#include "scene/bare_model.hpp"

#include <algorithm>

#include "assets/box.hpp"
#include "assets/markers.hpp"
#include "assets/posing.hpp"

namespace cupola::runtime {
namespace {

template <typename Visit>
void for_each_point(const Model& model, Visit visit) {
  for (const Part& part : model.parts) {
    for (const Vertex& vertex : model.meshes[part.mesh].vertices) {
      visit(glm::dvec3(part.model_from_mesh * glm::dvec4(vertex.position, 1)));
    }
  }
}

Sphere bounds_of(const Model& model) {
  Box box;
  for_each_point(model, [&](glm::dvec3 point) { box.add(point); });
  // Anything smaller would be framed from nearer than the renderer draws.
  Sphere sphere{box.centre(), 0.01};
  for_each_point(model, [&](glm::dvec3 point) {
    sphere.radius_m = std::max(sphere.radius_m, glm::distance(point, sphere.centre));
  });
  return sphere;
}

}  // namespace

Scene scene_of_model(const std::filesystem::path& path) {
  LoadedModel loaded = load_model(path);
  Scene scene;
  scene.camera.framing = bounds_of(loaded.model);
  scene.camera.speed_m_s = scene.camera.framing->radius_m;
  keep_compatible_animations(loaded.model);
  scene.models.push_back(std::move(loaded.model));
  scene.entities.push_back({path.stem().string(), {}, {}, {Instance{}}});
  add_markers(scene);
  scene.warnings = std::move(loaded.warnings);
  scene.fingerprint = loaded.fingerprint;
  return scene;
}

}  // namespace cupola::runtime
