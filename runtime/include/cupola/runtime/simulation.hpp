#pragma once

#include <optional>

#include "cupola/display/controls.hpp"
#include "cupola/display/rig.hpp"
#include "cupola/runtime/scene.hpp"

namespace cupola::runtime {

/// Moves the world on. Only the leader has one.
class Simulation {
 public:
  /// With `held_camera`, the room stays at that pose in the world whatever the scene or the
  /// controls say. `scene` must outlive this.
  Simulation(const Scene& scene, const display::Rig& rig, std::optional<Pose> held_camera = {},
             display::Pattern pattern = display::Pattern::none);

  /// Puts these in place of the scene's own.
  void overrule(std::optional<Moment> time, std::optional<double> visibility_m);

  /// The state at `time_s`. Touching the controls leaves the scene's camera for free flight.
  const SceneState& step(double time_s, const display::Controls& controls = {});

  /// Leaves the scene's camera for that pose of the room's own frame, and stands level there.
  void move_room(const Pose& pose);

  /// Goes on from another leader's state of the same scene and rig. A room that is not where the
  /// scene's camera would have it was being flown, and stays where it is.
  void resume(const SceneState& state);

  /// Takes over the free flight, if there is one, from the simulation of an earlier edition.
  void fly_on_from(const Simulation& before);

 private:
  [[nodiscard]] Pose scene_camera() const;

  const Scene& scene_;
  std::optional<Pose> held_camera_;
  display::Rig seating_;  ///< Only its viewer and its placement of the scene.
  Pose camera_pose_;
  double speed_m_s_;
  bool stepped_ = false;
  bool flying_ = false;
  SceneState state_;
};

}  // namespace cupola::runtime
