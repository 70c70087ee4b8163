#include "cupola/runtime/simulation.hpp"

#include <algorithm>
#include <cmath>

#include "sim/flight.hpp"

namespace cupola::runtime {
namespace {

/// After a stall, a held key must not throw the viewer out of the world.
constexpr double longest_step_s = 0.5;

}  // namespace

Pose pose_on(const Scene& scene, std::size_t path, double time_s) {
  const Pose pose = pose_at(scene.paths.at(path), time_s);
  if (!scene.paths[path].geodetic) return pose;
  return scene.earth.value().pose_of({pose.position.x, pose.position.y, pose.position.z},
                                     pose.rotation);
}

Simulation::Simulation(const Scene& scene, const display::Rig& rig, std::optional<Pose> held_camera,
                       display::Pattern pattern)
    : scene_(scene),
      held_camera_(held_camera),
      placement_(rig.scene),
      camera_pose_(scene.camera.pose),
      speed_m_s_(scene.camera.speed_m_s) {
  if (scene.camera.framing && !held_camera) {
    camera_pose_ = frame(*scene.camera.framing, display::focus_of(rig),
                         rig.viewer.pose.position / rig.scene.scale);
    // Framing is of the room as it will finally stand, so the placement is taken back out.
    camera_pose_.rotation = camera_pose_.rotation * rig.scene.rotation;
    camera_pose_.position += camera_pose_.rotation * rig.scene.offset / rig.scene.scale;
  }
  state_.viewer.head = rig.viewer;
  state_.viewer.room_scale = 1 / rig.scene.scale;
  state_.pattern = pattern;
  state_.conditions = scene.conditions;
  for (const Entity& entity : scene.entities) state_.entities.push_back(entity.initial);
}

Pose Simulation::scene_camera() const {
  const Camera& camera = scene_.camera;
  Pose pose = camera.path ? pose_on(scene_, *camera.path, state_.time_s) : camera_pose_;
  for (std::int32_t index = camera.parent; index != no_parent;) {
    const EntityState& carrier = state_.entities.at(static_cast<std::size_t>(index));
    pose = {matrix_of(carrier.transform) * glm::dvec4(pose.position, 1),
            carrier.transform.pose.rotation * pose.rotation};
    index = carrier.parent;
  }
  return pose;
}

void Simulation::overrule(std::optional<Moment> time, std::optional<double> visibility_m) {
  Conditions& conditions = state_.conditions;
  if (time && scene_.earth)
    conditions.utc_s = time->utc_s(scene_.conditions.utc_s, scene_.earth->origin().longitude_deg);
  conditions.visibility_m = visibility_m.value_or(conditions.visibility_m);
}

void Simulation::resume(const SceneState& state) {
  const Pose unflown = step(state.time_s).viewer.room;
  const Pose& room = state.viewer.room;
  // Another machine's mathematics library may round differently.
  flying_ =
      glm::distance(room.position, unflown.position) > 1e-9 * (1 + glm::length(room.position)) ||
      glm::length(room.rotation - unflown.rotation) > 1e-9;
  flying_ = flying_ && !held_camera_;
  flown_.rotation = room.rotation * placement_.rotation;
  flown_.position = room.position + flown_.rotation * placement_.offset / placement_.scale;
  state_ = state;
}

void Simulation::fly_on_from(const Simulation& before) {
  if (!before.flying_) return;
  flying_ = true;
  flown_ = before.flown_;
  speed_m_s_ = before.speed_m_s_;
}

const SceneState& Simulation::step(double time_s, const display::Controls& controls) {
  const double step_s = stepped_ ? std::clamp(time_s - state_.time_s, 0.0, longest_step_s) : 0;
  stepped_ = true;
  state_.time_s = time_s;
  for (std::size_t i = 0; i < scene_.entities.size(); ++i) {
    if (const auto path = scene_.entities[i].path) {
      state_.entities[i].transform.pose = pose_on(scene_, *path, time_s);
    }
  }

  speed_m_s_ = std::clamp(speed_m_s_ * std::pow(1.25, controls.speed_steps), 1e-6, 1e9);
  if (!flying_ || controls.reset) flown_ = held_camera_ ? *held_camera_ : scene_camera();
  flying_ = !held_camera_ && !controls.reset && (flying_ || steers(controls));
  if (flying_ && steers(controls)) {
    const glm::dvec3 up = scene_.earth ? scene_.earth->up_at(flown_.position) : glm::dvec3(0, 1, 0);
    flown_ = fly(flown_, controls, speed_m_s_, step_s, up);
  }
  state_.viewer.room = {flown_.position - flown_.rotation * placement_.offset / placement_.scale,
                        flown_.rotation * glm::inverse(placement_.rotation)};
  return state_;
}

}  // namespace cupola::runtime
