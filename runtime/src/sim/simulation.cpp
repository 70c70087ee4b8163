#include "cupola/runtime/simulation.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "application/step.hpp"
#include "show/changes.hpp"
#include "sim/flight.hpp"

namespace cupola::runtime {
namespace {

/// After a stall, a held key must not throw the viewer out of the world.
constexpr double longest_step_s = 0.5;

/// On the Earth it follows the ground and stays level, however far it goes.
Pose between(const Pose& from, const Pose& to, double share, const std::optional<Earth>& earth) {
  if (!earth)
    return {glm::mix(from.position, to.position, share),
            glm::slerp(from.rotation, to.rotation, share)};
  const Geodetic a = earth->geodetic_of(from.position);
  const Geodetic b = earth->geodetic_of(to.position);
  const auto attitude = [&](const Geodetic& place, const Pose& pose) {
    return glm::inverse(earth->pose_of(place).rotation) * pose.rotation;
  };
  return earth->pose_of(
      {glm::mix(a.latitude_deg, b.latitude_deg, share),
       a.longitude_deg + share * std::remainder(b.longitude_deg - a.longitude_deg, 360.0),
       glm::mix(a.height_m, b.height_m, share)},
      glm::slerp(attitude(a, from), attitude(b, to), share));
}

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
      camera_pose_(scene.camera.pose),
      speed_m_s_(scene.camera.speed_m_s) {
  if (scene.camera.framing && !held_camera) {
    camera_pose_ = frame(*scene.camera.framing, display::focus_of(rig),
                         rig.viewer.pose.position / rig.scene.scale);
    if (rig.outputs.empty() && !rig.headsets.empty())
      camera_pose_.rotation =
          display::rotation_from_degrees({display::degrees_of(camera_pose_.rotation).x, 0, 0});
    // Framing is of the room as it will finally stand, so the placement is taken back out.
    camera_pose_.rotation = camera_pose_.rotation * rig.scene.rotation;
    camera_pose_.position += camera_pose_.rotation * rig.scene.offset / rig.scene.scale;
  }
  seating_.viewer = rig.viewer;
  seating_.scene = rig.scene;
  seating_.fingerprint = rig.fingerprint;
  state_.pattern = pattern;
  state_.conditions = scene.conditions;
  for (const Entity& entity : scene.entities) state_.entities.push_back(entity.initial);
  open_show();
}

Pose Simulation::scene_camera(double show_time_s) const {
  const Camera& camera = scene_.camera;
  Pose pose = camera.path ? pose_on(scene_, *camera.path, show_time_s) : camera_pose_;
  for (std::int32_t index = camera.parent; index != no_parent;) {
    const EntityState& carrier = state_.entities.at(static_cast<std::size_t>(index));
    pose = {matrix_of(carrier.transform) * glm::dvec4(pose.position, 1),
            carrier.transform.pose.rotation * pose.rotation};
    index = carrier.parent;
  }
  return pose;
}

Pose Simulation::cued_camera(double time_s, double show_time_s) const {
  const CameraMove& move = state_.show.camera;
  const Pose goal = move.goal.path
                        ? pose_on(scene_, *move.goal.path, show_time_s - move.path_start_s)
                    : move.goal.pose ? *move.goal.pose
                                     : scene_camera(show_time_s);
  const double share = move.progress.at(time_s);
  return share < 1 ? between(move.from, goal, share, scene_.earth) : goal;
}

void Simulation::overrule(std::optional<Moment> time, std::optional<double> visibility_m,
                          std::optional<Layout> layout) {
  Conditions& conditions = state_.conditions;
  if (time && scene_.earth)
    conditions.utc_s = time->utc_s(scene_.conditions.utc_s, scene_.earth->origin().longitude_deg);
  conditions.visibility_m = visibility_m.value_or(conditions.visibility_m);
  opening_.conditions = conditions;
  if (layout && !scene_.layers.empty())
    state_.show.layers.front().layout = opening_.show.layers.front().layout = *layout;
}

void Simulation::resume(const SceneState& state) {
  state_.time_s = state.time_s;
  state_.show = state.show;
  stepped_ = true;
  if (update_) state_.entities = state.entities;
  auto update = std::exchange(update_, {});
  const Pose unflown = step(state.time_s).vantage.place;
  update_ = std::move(update);
  const Pose& room = state.vantage.place;
  // Another machine's mathematics library may round differently.
  flying_ =
      glm::distance(room.position, unflown.position) > 1e-9 * (1 + glm::length(room.position)) ||
      glm::length(room.rotation - unflown.rotation) > 1e-9;
  flying_ = flying_ && !held_camera_;
  state_ = state;
  std::erase_if(state_.actors, [](const Actor& actor) { return actor.source() != Actor::program; });
}

void Simulation::move_room(const Pose& pose) {
  const display::ScenePlacement& placement = seating_.scene;
  const Viewer viewer = viewer_of(state_.vantage, seating_);
  const glm::dvec3 position = in_world(viewer, pose.position);
  // A banked or pitched floor is sickening to one who stands on it.
  const glm::dquat level = level_at(scene_, position);
  const double yaw_deg = display::degrees_of(glm::inverse(level) * viewer.room.rotation *
                                             pose.rotation * placement.rotation)
                             .x;
  const glm::dquat rotation = level * display::rotation_from_degrees({yaw_deg, 0, 0});
  state_.vantage.place = {position + rotation * placement.offset / placement.scale, rotation};
  flying_ = true;
}

void Simulation::go_on_from(const Simulation& before, const display::Rig& rig_before,
                            const display::Rig& rig) {
  keep_show_of(before);
  if (update_) carry_creations(before.scene_, before.state_, scene_, state_);
  if (rig_before.fingerprint != rig.fingerprint) carry_adjustments(rig_before, rig, state_.show);
  if (!before.flying_) return;
  flying_ = true;
  state_.vantage.place = before.state_.vantage.place;
  speed_m_s_ = before.speed_m_s_;
}

bool Simulation::run_update(const display::Controls& controls, double step_s) {
  if (!update_) return false;
  Step step(scene_, state_, controls, state_.show.timeline.paused ? 0 : step_s);
  update_(step, state_.shared);
  vet_update(scene_, state_);
  return step.has_placed_room();
}

const SceneState& Simulation::step(double time_s, const display::Controls& controls,
                                   std::span<const Command> commands) {
  const double step_s = stepped_ ? std::clamp(time_s - state_.time_s, 0.0, longest_step_s) : 0;
  const double since_s = state_.show_time_s();
  const glm::dvec2 wind_m_s = state_.conditions.wind_m_s;
  state_.time_s = time_s;
  std::exchange(stepped_, true) ? play_cues(since_s) : replay_cues();
  if (controls.pause) set_timeline(state_.show_time_s(), !state_.show.timeline.paused);
  for (const Command& command : commands) obey(command);
  advance_conditions(state_);
  const double show_time_s = state_.show_time_s();

  for (std::size_t i = 0; i < scene_.entities.size(); ++i) {
    if (const auto path = scene_.entities[i].path) {
      state_.entities[i].transform.pose = pose_on(scene_, *path, show_time_s);
    }
  }

  speed_m_s_ = std::clamp(speed_m_s_ * std::pow(1.25, controls.speed_steps), 1e-6, 1e9);
  Pose& place = state_.vantage.place;
  if (update_ && !flying_) place = held_camera_.value_or(cued_camera(time_s, show_time_s));
  // An application that places the room has the controls to itself.
  const bool placed = run_update(controls, step_s) && !held_camera_;
  state_.show.cloud_offset_m += (wind_m_s - state_.conditions.wind_m_s) * show_time_s;
  if (!placed && (!flying_ || controls.reset))
    place = held_camera_ ? *held_camera_ : cued_camera(time_s, show_time_s);
  flying_ = placed || (!held_camera_ && !controls.reset && (flying_ || steers(controls)));
  if (!placed && flying_ && steers(controls)) {
    const glm::dvec3 up = scene_.earth ? scene_.earth->up_at(place.position) : glm::dvec3(0, 1, 0);
    place = fly(place, controls, speed_m_s_, step_s, up);
  }
  state_.viewer = viewer_of(state_.vantage, seating_);
  return state_;
}

}  // namespace cupola::runtime
