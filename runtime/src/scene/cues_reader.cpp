#include <algorithm>

#include <fmt/core.h>

#include "scene/names.hpp"
#include "scene/reading.hpp"

namespace cupola::runtime {
namespace {

using display::detail::Names;

constexpr std::size_t max_cues = 10'000;
constexpr Range timeline_s{0, 1e9};

Names change_keys(Names more) {
  more.insert(more.end(), {"fade",
                           "transport",
                           "seek",
                           "brightness",
                           "blackout",
                           "pattern",
                           "time",
                           "time_rate",
                           "fog",
                           "wind",
                           "precipitation",
                           "cloud",
                           "stars",
                           "altazimuth_grid",
                           "equatorial_grid",
                           "camera",
                           "hide",
                           "pause",
                           "play",
                           "from",
                           "show",
                           "resume"});
  return more;
}

template <typename Item>
std::size_t index_among(const std::vector<Item>& items, const std::string& name, const Table& table,
                        std::string_view key, std::string_view kind) {
  if (const std::size_t index = find_name(items, name); index < items.size()) return index;
  table.fail(key,
             fmt::format("no {} is called \"{:.64}\". {}", kind, name, suggest_name(items, name)));
}

std::optional<bool> read_flag(const Table& table, std::string_view key) {
  return table.has(key) ? std::optional(table.flag(key, false)) : std::nullopt;
}

std::optional<double> read_number(const Table& table, std::string_view key, Range range) {
  return table.has(key) ? std::optional(table.number(key, range)) : std::nullopt;
}

CameraGoal read_camera_goal(const Table& change, const Scene& scene) {
  if (change.has_text("camera") && change.choice("camera", {"scene"}) == 0) return {};
  const Table table = change.table("camera");
  table.allow({"position", "geodetic", "orientation", "path"});
  refuse_together(table, "path", {"position", "geodetic", "orientation"});
  if (table.has("path"))
    return {{},
            static_cast<std::uint32_t>(
                index_among(scene.paths, table.text("path"), table, "path", "path"))};
  if (!table.has("position") && !table.has("geodetic"))
    table.fail({}, R"(a camera needs a "position", a "geodetic" or a "path".)");
  return {read_pose(table, scene), {}};
}

std::vector<LayerChange> read_layer_changes(const Table& table, const Scene& scene) {
  if (table.has("from") && !table.has("play"))
    table.fail("from", R"("from" has no effect without "play".)");
  std::vector<LayerChange> changes;
  int verb = 0;
  for (const std::string_view key : {"hide", "pause", "play", "show", "resume"}) {
    for (const std::string& name : one_or_more(table, key)) {
      changes.push_back({static_cast<LayerChange::Verb>(verb),
                         index_among(scene.layers, name, table, key, "media or overlay"),
                         table.number("from", timeline_s, 0)});
    }
    ++verb;
  }
  return changes;
}

Change read_change(const Table& table, const Scene& scene) {
  for (const std::string_view key :
       {"time", "time_rate", "stars", "altazimuth_grid", "equatorial_grid"})
    require_earth(table, key, scene);
  Change change;
  change.fade_s = table.number("fade", {0, 86'400}, 0);
  if (table.has("transport")) change.playing = table.choice("transport", {"pause", "play"}) == 1;
  change.seek_s = read_number(table, "seek", timeline_s);
  change.brightness = read_number(table, "brightness", share);
  change.blackout = read_flag(table, "blackout");
  if (table.has("pattern"))
    change.pattern = static_cast<display::Pattern>(
        table.choice("pattern", {display::pattern_names.begin(), display::pattern_names.end()}));
  if (table.has("time")) change.time = read_moment(table);
  change.time_rate = read_number(table, "time_rate", time_rates);
  read_weather(table, scene, change.weather);
  const Table fog = table.table("fog");
  change.weather_parts = {table.has("fog") && (fog.has("visibility") || !fog.has("ground")),
                          fog.has("ground"), table.has("wind"), table.has("precipitation"),
                          table.has("cloud")};
  change.stars = read_flag(table, "stars");
  change.altazimuth_grid = read_flag(table, "altazimuth_grid");
  change.equatorial_grid = read_flag(table, "equatorial_grid");
  if (table.has("camera")) change.camera = read_camera_goal(table, scene);
  change.layers = read_layer_changes(table, scene);
  return change;
}

}  // namespace

void read_cues(const Table& root, Scene& scene) {
  const std::vector<Table> tables = root.tables("cue", max_cues);
  (void)NameIndex(tables, "cue");
  for (const Table& table : tables) {
    table.allow(change_keys({"name", "at"}));
    if (!table.has("name") && !table.has("at"))
      table.fail({}, R"(a cue needs an "at", or a "name" by which it can be triggered.)");
    scene.cues.push_back({table.text("name", fmt::format("cue {}", scene.cues.size() + 1)),
                          read_number(table, "at", timeline_s), read_change(table, scene)});
  }
}

Change parse_change(std::string_view toml, const Scene& scene) {
  const Table table = Table::parse(toml, "", 1);
  table.allow(change_keys({"cue"}));
  Change change = read_change(table, scene);
  if (table.has_number("cue") && !scene.cues.empty()) {
    change.cue = table.integer("cue", {1, static_cast<double>(scene.cues.size())}) - 1;
  } else if (table.has("cue")) {
    change.cue = index_among(scene.cues, table.text("cue"), table, "cue", "cue");
  }
  return change;
}

bool has_weather_cues(const Scene& scene) {
  return std::ranges::any_of(scene.cues, [](const Cue& cue) {
    const WeatherParts& parts = cue.change.weather_parts;
    return parts.ground_fog || parts.precipitation || parts.clouds;
  });
}

}  // namespace cupola::runtime
