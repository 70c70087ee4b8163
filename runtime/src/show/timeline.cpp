// The part of the simulation that plays cues and obeys commands.

#include <algorithm>
#include <cmath>

#include "cupola/runtime/simulation.hpp"

#include "show/changes.hpp"

namespace cupola::runtime {
namespace {

/// Sums of periods are rounded, which must not make a cue miss its frame or come twice.
constexpr double tolerance_s = 1e-6;

}  // namespace

void Simulation::open_show() {
  ShowState& show = state_.show;
  show.stars = {scene_.stars ? 1.0 : 0.0};
  show.altazimuth_grid = {scene_.altazimuth_grid ? 1.0 : 0.0};
  show.equatorial_grid = {scene_.equatorial_grid ? 1.0 : 0.0};
  for (const Layer& layer : scene_.layers)
    show.layers.push_back({{layer.visible ? 1.0 : 0.0}, {0, !layer.playing}, layer.layout});
  for (std::uint32_t i = 0; i < scene_.cues.size(); ++i) {
    if (scene_.cues[i].at_s) timed_cues_.push_back(i);
  }
  std::ranges::stable_sort(timed_cues_, {}, [&](std::uint32_t i) { return *scene_.cues[i].at_s; });
  opening_ = {.viewer = {}, .entities = {}, .conditions = state_.conditions, .show = show};
}

void Simulation::make(const Change& change, double ago_s) {
  const Instant when{state_.time_s - ago_s, state_.show_time_s() - ago_s};
  const Pose room = flying_ ? state_.vantage.place : cued_camera(when.time_s, when.show_time_s);
  make_change(change, scene_, when, room, state_);
  if (change.camera) flying_ = false;
}

void Simulation::set_timeline(double position_s, bool paused) {
  state_.show.timeline = Playhead::placed(position_s, state_.time_s, paused);
}

void Simulation::seek(double position_s, bool paused) {
  const double was_s = state_.show_time_s();
  set_timeline(position_s, paused);
  // What was started by hand later than this must not stand still until then.
  for (LayerState& layer : state_.show.layers) {
    if (layer.playhead.at(position_s) < 0)
      layer.playhead = Playhead::placed(0, position_s, layer.playhead.paused);
  }
  replay_cues(was_s);
}

void Simulation::replay_cues(double was_s) {
  const double now_s = state_.show_time_s();
  for (const std::uint32_t i : timed_cues_) {
    if (*scene_.cues[i].at_s <= std::max(was_s, now_s) + tolerance_s)
      take_back(scene_.cues[i].change, opening_, state_);
  }
  if (!timed_cues_.empty()) state_.show.cue.reset();
  for (const std::uint32_t i : timed_cues_) {
    const Cue& cue = scene_.cues[i];
    if (*cue.at_s > now_s + tolerance_s) break;
    make(cue.change, now_s - *cue.at_s);
    state_.show.cue = i;
    if (attended_ && cue.change.playing == false && *cue.at_s > now_s - tolerance_s)
      set_timeline(now_s, true);
  }
}

void Simulation::play_cues(double since_s) {
  for (const std::uint32_t i : timed_cues_) {
    const Cue& cue = scene_.cues[i];
    const double ago_s = state_.show_time_s() - *cue.at_s;
    if (*cue.at_s <= since_s + tolerance_s) continue;
    if (ago_s < -tolerance_s) return;
    make(cue.change, ago_s);
    state_.show.cue = i;
    if (!attended_) continue;
    const bool pauses = cue.change.playing == false;
    if (pauses) set_timeline(*cue.at_s, true);
    if (cue.change.seek_s) return seek(*cue.change.seek_s + (pauses ? 0 : ago_s), pauses);
  }
}

void Simulation::obey(const Change& change) {
  if (change.seek_s) {
    seek(*change.seek_s, state_.show.timeline.paused);
    // Landing on a cue that seeks is like reaching it.
    const auto leaps = [&](const Cue& cue) {
      return cue.change.seek_s && cue.at_s && std::abs(*cue.at_s - *change.seek_s) <= tolerance_s;
    };
    if (const auto cue = std::ranges::find_if(scene_.cues, leaps); cue != scene_.cues.end())
      seek(*cue->change.seek_s, state_.show.timeline.paused);
  }
  if (change.playing) set_timeline(state_.show_time_s(), !*change.playing);
  make(change, 0);
}

void Simulation::obey_operator(Change change) {
  ShowState& show = state_.show;
  if (change.cue) {
    obey(scene_.cues.at(*change.cue).change);
    show.cue = change.cue;
  }
  const auto fade = [&](Fade& value, double goal) {
    value = value.toward(goal, state_.time_s, change.fade_s);
  };
  if (change.brightness) fade(show.master_brightness, *change.brightness);
  if (change.blackout) fade(show.master_shutter, *change.blackout ? 0 : 1);
  // The operator can also end the darkness of a cue.
  const bool lifts = change.blackout == false;
  change.brightness = lifts && show.brightness.to == 0 ? std::optional(1.0) : std::nullopt;
  if (!lifts) change.blackout.reset();
  obey(change);
}

void Simulation::obey(const Command& command) {
  if (const auto* change = std::get_if<Change>(&command)) return obey_operator(*change);
  ShowState& show = state_.show;
  show.rig = seating_.fingerprint;
  if (const auto* adjustment = std::get_if<display::Adjustment>(&command))
    add_adjustment(*adjustment, show);
  if (const auto* markers = std::get_if<Markers>(&command)) show.markers = *markers;
  if (std::holds_alternative<Undo>(command) && !show.adjustments.empty())
    show.adjustments.pop_back();
}

void Simulation::keep_show_of(const Simulation& before) {
  ShowState show = before.state_.show;
  state_.time_s = before.state_.time_s;
  state_.pattern = before.state_.pattern;
  stepped_ = before.stepped_;
  if (&scene_ == &before.scene_) {
    state_.conditions = before.state_.conditions;
    state_.show = show;
    return;
  }
  // What the new scene says counts, but for what has no place in a scene.
  show.layers = opening_.show.layers;
  for (std::size_t i = 0; i < show.layers.size(); ++i) {
    const Layer& layer = scene_.layers[i];
    const auto old = std::ranges::find(before.scene_.layers, layer.name, &Layer::name);
    if (old == before.scene_.layers.end() || old->visible != layer.visible ||
        old->playing != layer.playing)
      continue;
    show.layers[i] =
        before.state_.show.layers[static_cast<std::size_t>(old - before.scene_.layers.begin())];
    show.layers[i].layout = opening_.show.layers[i].layout;
  }
  show.brightness = show.shutter = {1};
  show.stars = opening_.show.stars;
  show.altazimuth_grid = opening_.show.altazimuth_grid;
  show.equatorial_grid = opening_.show.equatorial_grid;
  show.conditions.reset();
  show.camera = {};
  show.cue.reset();
  state_.show = show;
  replay_cues();
}

}  // namespace cupola::runtime
