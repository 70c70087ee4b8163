// The part of the simulation that plays cues and obeys commands.

#include <algorithm>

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

void Simulation::replay_cues() {
  for (const std::uint32_t i : timed_cues_) take_back(scene_.cues[i].change, opening_, state_);
  if (!timed_cues_.empty()) state_.show.cue.reset();
  const double now_s = state_.show_time_s();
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
    if (!cue.change.seek_s) continue;
    set_timeline(*cue.change.seek_s + (pauses ? 0 : ago_s), pauses);
    return replay_cues();
  }
}

void Simulation::obey(const Change& change) {
  if (change.cue) {
    obey(scene_.cues.at(*change.cue).change);
    state_.show.cue = change.cue;
  }
  if (change.seek_s) {
    set_timeline(*change.seek_s, state_.show.timeline.paused);
    replay_cues();
  }
  if (change.playing) set_timeline(state_.show_time_s(), !*change.playing);
  make(change, 0);
}

void Simulation::obey(const Command& command) {
  if (const auto* change = std::get_if<Change>(&command)) return obey(*change);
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
