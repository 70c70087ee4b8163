#include "show/changes.hpp"

#include <algorithm>
#include <cmath>

namespace cupola::runtime {
namespace {

constexpr double day_s = 86'400;

/// By extinction, since a visibility of zero stands for none.
double mixed_visibility(double from_m, double to_m, double share) {
  const auto reciprocal = [](double value) { return value > 1e-12 ? 1 / value : 0; };
  return from_m == to_m ? to_m : reciprocal(glm::mix(reciprocal(from_m), reciprocal(to_m), share));
}

/// What is only appearing or vanishing does so where it is.
Conditions conditions_at(const ConditionsFade& fade, double time_s) {
  const double share = fade.progress.at(time_s);
  if (share >= 1) return fade.to;
  const auto& [a, b, progress] = fade;
  const auto mix = [&](auto from, auto to) { return from + (to - from) * share; };
  const auto height = [&](double from_m, double from_amount, double to_m, double to_amount) {
    return from_amount <= 0 ? to_m : to_amount <= 0 ? from_m : mix(from_m, to_m);
  };
  Conditions now{mix(a.utc_s, b.utc_s),
                 b.clock_rate,
                 mixed_visibility(a.visibility_m, b.visibility_m, share),
                 height(a.ground_fog_top_m, a.ground_fog_visibility_m, b.ground_fog_top_m,
                        b.ground_fog_visibility_m),
                 mixed_visibility(a.ground_fog_visibility_m, b.ground_fog_visibility_m, share),
                 mix(a.wind_m_s, b.wind_m_s),
                 mix(a.rain, b.rain),
                 mix(a.snow, b.snow)};
  for (std::size_t i = 0; i < now.clouds.size(); ++i) {
    const CloudLayer& from = a.clouds[i];
    const CloudLayer& to = b.clouds[i];
    now.clouds[i] = {height(from.base_m, from.cover, to.base_m, to.cover),
                     height(from.top_m, from.cover, to.top_m, to.cover), mix(from.cover, to.cover)};
  }
  return now;
}

void copy_weather(const WeatherParts& parts, const Conditions& from, Conditions& to) {
  if (parts.visibility) to.visibility_m = from.visibility_m;
  if (parts.ground_fog) {
    to.ground_fog_top_m = from.ground_fog_top_m;
    to.ground_fog_visibility_m = from.ground_fog_visibility_m;
  }
  if (parts.wind) to.wind_m_s = from.wind_m_s;
  if (parts.precipitation) {
    to.rain = from.rain;
    to.snow = from.snow;
  }
  if (parts.clouds) to.clouds = from.clouds;
}

/// Those of the state, and both ends of a fade that is under way.
void for_all_conditions(SceneState& state, auto change) {
  change(state.conditions);
  if (!state.show.conditions) return;
  change(state.show.conditions->from);
  change(state.show.conditions->to);
}

void change_conditions(const Change& change, const Scene& scene, Instant when, SceneState& state) {
  if (change.time_rate) {
    for_all_conditions(state, [&](Conditions& conditions) {
      conditions.utc_s += (conditions.clock_rate - *change.time_rate) * when.show_time_s;
      conditions.clock_rate = *change.time_rate;
    });
  }
  if (!change.time && change.weather_parts == WeatherParts{}) return;
  const auto set = [&](Conditions& conditions) {
    copy_weather(change.weather_parts, change.weather, conditions);
    if (!change.time || !scene.earth) return;
    const double run_s = conditions.clock_rate * when.show_time_s;
    const double now_s = conditions.utc_s + run_s;
    double then_s = change.time->utc_s(now_s, scene.earth->origin().longitude_deg);
    if (change.time->time_of_day) then_s = now_s + std::remainder(then_s - now_s, day_s);
    conditions.utc_s = then_s - run_s;
  };
  std::optional<ConditionsFade>& fade = state.show.conditions;
  // A sudden change of one thing lets the fade of another go on.
  if (change.fade_s == 0) return for_all_conditions(state, set);
  fade = {fade ? conditions_at(*fade, when.time_s) : state.conditions,
          fade ? fade->to : state.conditions, Fade().toward(1, when.time_s, change.fade_s)};
  set(fade->to);
}

void change_layer(const LayerChange& change, double fade_s, Instant when, LayerState& layer) {
  using Verb = LayerChange::Verb;
  const double position_s = position_of(layer, when.show_time_s);
  if (change.verb == Verb::pause || change.verb == Verb::resume) {
    layer.playhead = Playhead::placed(position_s, when.show_time_s, change.verb == Verb::pause);
    return;
  }
  if (change.verb == Verb::play)
    layer.playhead = Playhead::placed(change.from_s, when.show_time_s, false);
  layer.presence = layer.presence.toward(change.verb == Verb::hide ? 0 : 1, when.time_s, fade_s);
}

}  // namespace

void make_change(const Change& change, const Scene& scene, Instant when, const Pose& room,
                 SceneState& state) {
  ShowState& show = state.show;
  const auto fade = [&](Fade& value, auto goal) {
    if (goal) value = value.toward(*goal, when.time_s, change.fade_s);
  };
  fade(show.brightness, change.brightness);
  fade(show.shutter, change.blackout ? std::optional(!*change.blackout) : std::nullopt);
  fade(show.stars, change.stars);
  fade(show.altazimuth_grid, change.altazimuth_grid);
  fade(show.equatorial_grid, change.equatorial_grid);
  state.pattern = change.pattern.value_or(state.pattern);
  change_conditions(change, scene, when, state);
  if (change.camera)
    show.camera = {*change.camera, when.show_time_s, room,
                   Fade().toward(1, when.time_s, change.fade_s)};
  for (const LayerChange& each : change.layers)
    change_layer(each, change.fade_s, when, show.layers.at(each.layer));
}

void take_back(const Change& change, const SceneState& opening, SceneState& state) {
  ShowState& show = state.show;
  if (change.brightness) show.brightness = opening.show.brightness;
  if (change.blackout) show.shutter = opening.show.shutter;
  if (change.stars) show.stars = opening.show.stars;
  if (change.altazimuth_grid) show.altazimuth_grid = opening.show.altazimuth_grid;
  if (change.equatorial_grid) show.equatorial_grid = opening.show.equatorial_grid;
  if (change.pattern) state.pattern = display::Pattern::none;
  for_all_conditions(state, [&](Conditions& conditions) {
    copy_weather(change.weather_parts, opening.conditions, conditions);
    if (!change.time && !change.time_rate) return;
    conditions.utc_s = opening.conditions.utc_s;
    conditions.clock_rate = opening.conditions.clock_rate;
  });
  if (change.camera) show.camera = {};
  for (const LayerChange& each : change.layers)
    show.layers.at(each.layer) = opening.show.layers.at(each.layer);
}

void advance_conditions(SceneState& state) {
  std::optional<ConditionsFade>& fade = state.show.conditions;
  if (!fade) return;
  state.conditions = conditions_at(*fade, state.time_s);
  if (state.time_s >= fade->progress.end_s) fade.reset();
}

void add_adjustment(const display::Adjustment& adjustment, ShowState& show) {
  constexpr std::ptrdiff_t undo_depth = 100;
  std::vector<display::Adjustment>& list = show.adjustments;
  list.push_back(adjustment);
  // Beyond the reach of undo, only each projector's latest matters.
  const auto reach = list.end() - std::min(undo_depth, std::ssize(list));
  if (reach == list.begin()) return;
  const auto older =
      std::ranges::find(list.begin(), reach, reach[-1].projector, &display::Adjustment::projector);
  if (older != reach - 1) list.erase(older);
}

void carry_adjustments(const display::Rig& before, const display::Rig& after, ShowState& show) {
  const std::size_t count = display::projectors_of(before).size();
  if (show.rig != before.fingerprint || display::projectors_of(after).size() != count) {
    show.adjustments.clear();
    show.markers = {};
  }
  for (std::uint32_t i = 0; i < count && !show.adjustments.empty(); ++i) {
    const display::Alignment edited = display::alignment_of(after, i);
    if (display::is_alike(edited, display::alignment_of(before, i))) continue;
    std::vector<display::Adjustment> kept;
    bool saved = false;
    for (const display::Adjustment& adjustment : show.adjustments) {
      if (adjustment.projector != i || saved) kept.push_back(adjustment);
      saved =
          saved || (adjustment.projector == i && display::is_alike(adjustment.alignment, edited));
    }
    show.adjustments = std::move(kept);
  }
  if (show.rig != 0) show.rig = after.fingerprint;
}

}  // namespace cupola::runtime
