#include <algorithm>
#include <cmath>

#include "cupola/display/preview.hpp"
#include "cupola/runtime/offline.hpp"

#include "console/api.hpp"

namespace cupola::tool {
namespace {

using runtime::Desk;

double rounded(double value) { return std::round(value * 100) / 100; }

double usual_ms(const Desk::Health& health) {
  std::vector recent(
      health.draw_ms.end() - std::min<std::ptrdiff_t>(15, std::ssize(health.draw_ms)),
      health.draw_ms.end());
  std::ranges::sort(recent);
  return recent.empty() ? 0 : recent[recent.size() / 2];
}

Json nodes_in(const Desk::View& view, std::vector<Desk::Health> health) {
  health.resize(view.rig->nodes.size());
  double worst_ms = 0;
  for (const Desk::Health& node : health) worst_ms = std::max(worst_ms, usual_ms(node));
  Json nodes = Json::array();
  for (std::size_t i = 0; i < health.size(); ++i) {
    const Desk::Health& node = health[i];
    Json history = Json::array();
    for (const double ms : node.draw_ms) history.push_back(rounded(ms));
    nodes.push_back({{"name", view.rig->nodes[i].name},
                     {"host", view.rig->nodes[i].host},
                     {"in_lock", node.in_lock || i == view.leader},
                     {"slow", usual_ms(node) > std::max(1000 / view.rig->rate_hz, 0.7 * worst_ms)},
                     {"draw_ms", rounded(usual_ms(node))},
                     {"history_ms", history},
                     {"skew_ms", node.skew_ms ? Json(rounded(*node.skew_ms)) : Json()},
                     {"trouble", node.trouble}});
  }
  return nodes;
}

Json outputs_in(const display::Rig& rig) {
  Json outputs = Json::array();
  for (const display::OutputSpec& output : rig.outputs) {
    const glm::ivec3 colour = display::colour_for(outputs.size()) * 255.0F;
    outputs.push_back(
        {{"name", output.name},
         {"node", rig.nodes[output.node].name},
         {"size", {output.size.x, output.size.y}},
         {"color", fmt::format("#{:02x}{:02x}{:02x}", colour.r, colour.g, colour.b)}});
  }
  return outputs;
}

Json layers_in(const Desk::View& view) {
  Json layers = Json::array();
  for (const runtime::Layer& layer : view.scene->layers) {
    const runtime::LayerState& now = view.state.show.layers.at(layers.size());
    const double position_s = runtime::position_of(now, view.state.show_time_s());
    layers.push_back({{"name", layer.name},
                      {"visible", now.presence.to > 0},
                      {"playing", !now.playhead.paused},
                      {"position", layer.loop ? std::fmod(position_s, layer.duration_s)
                                              : std::min(position_s, layer.duration_s)},
                      {"duration", layer.duration_s},
                      {"trouble", layer.trouble}});
  }
  return layers;
}

Json earth_in(const Desk::View& view) {
  if (!view.scene->earth) return {};
  const runtime::SceneState& state = view.state;
  const runtime::Geodetic place = view.scene->earth->geodetic_of(state.vantage.place.position);
  const double utc_s = state.conditions.utc_s + state.conditions.clock_rate * state.show_time_s();
  return {{"geodetic", {place.latitude_deg, place.longitude_deg, place.height_m}},
          {"utc", utc_s},
          {"solar_time", glm::mod(utc_s + 240 * place.longitude_deg, 86'400.0)},
          {"time_rate", state.conditions.clock_rate},
          {"stars", state.show.stars.to > 0},
          {"altazimuth_grid", state.show.altazimuth_grid.to > 0},
          {"equatorial_grid", state.show.equatorial_grid.to > 0}};
}

Json weather_in(const runtime::Conditions& now) {
  Json clouds = Json::array();
  for (const runtime::CloudLayer& layer : now.clouds) {
    if (layer.top_m > layer.base_m)
      clouds.push_back({{"base", layer.base_m}, {"top", layer.top_m}, {"cover", layer.cover}});
  }
  return {
      {"visibility", now.visibility_m}, {"rain", now.rain}, {"snow", now.snow}, {"cloud", clouds}};
}

}  // namespace

Json status_of(const Desk::View& view, const std::vector<Desk::Health>& health) {
  const runtime::SceneState& state = view.state;
  const runtime::ShowState& show = state.show;
  Json cues = Json::array();
  for (const runtime::Cue& cue : view.scene->cues)
    cues.push_back({{"name", cue.name}, {"at", cue.at_s ? Json(*cue.at_s) : Json()}});
  return {{"api", 1},
          {"frame", view.frame},
          {"leader", view.rig->nodes[view.leader].name},
          {"rate", view.rig->rate_hz},
          {"show_time", state.show_time_s()},
          {"length", runtime::length_of(*view.scene)},
          {"playing", !show.timeline.paused},
          {"brightness", show.master_brightness.to},
          {"blackout", show.is_blacked_out()},
          {"markers", show.markers.uv.size()},
          {"pattern", display::pattern_names.at(static_cast<std::size_t>(state.pattern))},
          {"cue", show.cue ? Json(*show.cue + 1) : Json()},
          {"cues", cues},
          {"layers", layers_in(view)},
          {"earth", earth_in(view)},
          {"weather", weather_in(show.conditions ? show.conditions->to : state.conditions)},
          {"nodes", nodes_in(view, health)},
          {"outputs", outputs_in(*view.rig)}};
}

}  // namespace cupola::tool
