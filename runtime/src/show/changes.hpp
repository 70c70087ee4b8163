#pragma once

#include "cupola/runtime/scene.hpp"

// What cues and commands do to a state. The timeline itself is the simulation's.
namespace cupola::runtime {

/// When a change is made. For a timed cue that is its own moment, and not the next frame's.
struct Instant {
  double time_s = 0;
  double show_time_s = 0;
};

/// All but its transport and its `cue`. `room` is where a move of the camera starts.
void make_change(const Change& change, const Scene& scene, Instant when, const Pose& room,
                 SceneState& state);

/// Puts all that the change names back as it is in `opening`.
void take_back(const Change& change, const SceneState& opening, SceneState& state);

/// Brings the conditions up to the state's time.
void advance_conditions(SceneState& state);

void add_adjustment(const display::Adjustment& adjustment, ShowState& show);

/// For an edit of the rig. Adjustments stay if it has left their projector alone, or has only saved
/// earlier ones.
void carry_adjustments(const display::Rig& before, const display::Rig& after, ShowState& show);

}  // namespace cupola::runtime
