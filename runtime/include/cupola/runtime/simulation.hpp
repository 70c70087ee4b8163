#pragma once

#include <optional>
#include <span>
#include <vector>

#include "cupola/display/controls.hpp"
#include "cupola/display/rig.hpp"
#include "cupola/runtime/application.hpp"
#include "cupola/runtime/scene.hpp"

namespace cupola::runtime {

/// Moves the world on. Only the leader has one.
class Simulation {
 public:
  /// With `held_camera`, the room stays at that pose in the world whatever the scene or the
  /// controls say. `scene` must outlive this.
  Simulation(const Scene& scene, const display::Rig& rig, std::optional<Pose> held_camera = {},
             display::Pattern pattern = display::Pattern::none);

  /// Puts these in place of the scene's own. The layout is that of its first layer.
  void overrule(std::optional<Moment> time, std::optional<double> visibility_m,
                std::optional<Layout> layout = {});

  /// The following steps call its update, once paths have moved and before the camera does.
  void host(const Hooks& application) { update_ = application.update; }

  /// Timed cues then neither pause nor seek, since nobody is there to go on.
  void leave_unattended() { attended_ = false; }

  /// The state at `time_s`. Touching the controls leaves the scene's camera for free flight.
  const SceneState& step(double time_s, const display::Controls& controls = {},
                         std::span<const Command> commands = {});

  /// Leaves the scene's camera for that pose of the room's own frame, and stands level there.
  void move_room(const Pose& pose);

  /// Goes on from another leader's state of the same scene and rig. A room that is not where the
  /// scene's camera would have it was being flown, and stays where it is.
  void resume(const SceneState& state);

  /// Takes over the show, and any free flight, from the simulation of an earlier edition.
  void go_on_from(const Simulation& before, const display::Rig& rig_before,
                  const display::Rig& rig);

 private:
  [[nodiscard]] Pose scene_camera(double show_time_s) const;
  [[nodiscard]] Pose cued_camera(double time_s, double show_time_s) const;

  /// True if it has placed the room.
  bool run_update(const display::Controls& controls, double step_s);

  void open_show();
  void keep_show_of(const Simulation& before);
  void set_timeline(double position_s, bool paused);
  /// Sets all that timed cues change as if the timeline had run from its start to where it is. Cues
  /// beyond both there and `was_s` are left alone.
  void replay_cues(double was_s = 0);
  void seek(double position_s, bool paused);
  void play_cues(double since_s);
  void make(const Change& change, double ago_s);
  void obey(const Change& change);
  void obey_operator(Change change);
  void obey(const Command& command);

  const Scene& scene_;
  std::optional<Pose> held_camera_;
  decltype(Hooks::update) update_;
  display::Rig seating_;  ///< Only its viewer, its placement of the scene and its fingerprint.
  Pose camera_pose_;
  double speed_m_s_;
  bool stepped_ = false;
  bool flying_ = false;
  bool attended_ = true;
  std::vector<std::uint32_t> timed_cues_;  ///< In order of time.
  SceneState opening_;                     ///< Only its conditions and its show.
  SceneState state_;
};

}  // namespace cupola::runtime
