#include "cupola/runtime/state.hpp"

#include "cupola/display/rig.hpp"

namespace cupola::runtime {

glm::dmat4 matrix_of(const Transform& transform) {
  glm::dmat4 matrix = glm::mat4_cast(transform.pose.rotation);
  for (int axis = 0; axis < 3; ++axis) matrix[axis] *= transform.scale[axis];
  matrix[3] = {transform.pose.position, 1};
  return matrix;
}

Viewer viewer_of(const Vantage& vantage, const display::Rig& rig) {
  const Pose& place = vantage.place;
  const Pose& seat = rig.viewer.pose;
  return {.room = {place.position - place.rotation * rig.scene.offset / rig.scene.scale,
                   place.rotation * glm::inverse(rig.scene.rotation)},
          .room_scale = 1 / rig.scene.scale,
          .head = {{seat.position + vantage.head.position, vantage.head.rotation * seat.rotation},
                   rig.viewer.eye_separation_m}};
}

glm::dvec3 in_world(const Viewer& viewer, glm::dvec3 point) {
  return viewer.room.position + viewer.room.rotation * point * viewer.room_scale;
}

std::vector<PlacedEntity> place_entities(const SceneState& state) {
  std::vector<PlacedEntity> placed;
  placed.reserve(state.entities.size());
  for (const EntityState& entity : state.entities) {
    PlacedEntity own{matrix_of(entity.transform), entity.visible};
    if (entity.parent != no_parent) {
      const PlacedEntity& parent = placed.at(static_cast<std::size_t>(entity.parent));
      own = {parent.world_from_entity * own.world_from_entity, parent.visible && own.visible};
    }
    placed.push_back(own);
  }
  return placed;
}

}  // namespace cupola::runtime
