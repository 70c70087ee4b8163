#include <algorithm>

#include <fmt/core.h>

#include "formats/cube.hpp"
#include "geometry/packing.hpp"
#include "rig/reading.hpp"

namespace cupola::display {
namespace {

constexpr int max_output_pixels = 8192 * 8192;
constexpr std::size_t max_viewports = 256;

Names with_output_keys(Names keys) {
  keys.insert(keys.end(), {"name", "node", "size", "gamma", "gain", "lut", "dither", "stereo",
                           "swap_eyes", "omnidirectional", "samples", "window"});
  return keys;
}

std::string_view read_type(const Table& table, const Names& more) {
  Names types = optics_types();
  types.insert(types.end(), more.begin(), more.end());
  return types[table.choice("type", types)];
}

WindowSpec read_window(const Table& table) {
  table.allow({"position", "monitor", "fullscreen", "borderless", "vsync"});
  WindowSpec window;
  if (table.has("position")) window.position = table.ivec2("position", {-32768, 32767});
  if (table.has_text("monitor")) {
    window.monitor = table.text("monitor");
  } else if (table.has("monitor")) {
    window.monitor = table.integer("monitor", {0, 255});
  }
  window.fullscreen = table.flag("fullscreen", window.fullscreen);
  window.borderless = table.flag("borderless", window.borderless);
  window.vsync = table.flag("vsync", window.vsync);
  window.place = table.place("monitor");
  return window;
}

/// All but the viewports.
OutputSpec read_common(const Table& table, std::string_view type, Reading& reading) {
  OutputSpec output;
  output.name = read_name(table);
  output.type = type;
  output.place = table.place();
  if (table.has("node")) output.node = reading.node_names.find(table, "node");
  output.stereo = static_cast<Stereo>(
      table.choice("stereo",
                   {"none", "side_by_side", "top_bottom", "quad_buffer", "anaglyph",
                    "anaglyph_dubois", "rows", "columns", "checkerboard"},
                   type == "viewer" ? 1 : 0));
  if (type == "viewer" && output.stereo != Stereo::side_by_side)
    table.fail("stereo", "a viewer's stereo is always side_by_side.");
  output.swap_eyes = table.flag("swap_eyes", false);
  output.omnidirectional = table.flag("omnidirectional", false);
  if (type != "mpcdi" || table.has("size")) output.size = table.ivec2("size", {1, max_image_side});
  output.gamma = table.number("gamma", gammas, output.gamma);
  output.gain = table.has_number("gain") ? glm::dvec3(table.number("gain", gains))
                                         : table.vec3("gain", gains, output.gain);
  if (table.has("lut"))
    output.colour_table =
        std::make_shared<ColourTable>(reading.with_file(table, "lut", parse_cube));
  output.samples = table.integer("samples", {1, 16}, output.samples);
  output.window = read_window(table.table("window"));
  return output;
}

void require_new_name(const Table& table, const std::string& name, const Rig& rig) {
  const auto refuse_among = [&](const auto& others) {
    for (const auto& twin : others) {
      if (twin.name == name)
        table.fail("name", fmt::format("the output on line {} is already called \"{}\".",
                                       twin.place.line, name));
    }
  };
  refuse_among(rig.outputs);
  refuse_among(rig.headsets);
}

void read_headset(const Table& table, Reading& reading) {
  table.allow({"name", "node", "type", "space", "position", "orientation", "world_scale",
               "resolution", "samples", "speed", "mirror", "size", "window"});
  Rig& rig = reading.rig;
  HeadsetSpec headset;
  headset.name = read_name(table);
  require_new_name(table, headset.name, rig);
  headset.place = table.place();
  if (table.has("node")) headset.node = reading.node_names.find(table, "node");
  if (const HeadsetSpec* other = headset_of(rig, headset.node))
    table.fail(
        "node",
        fmt::format(
            R"(this node has the headset "{}" already. Give each headset a node of its own.)",
            other->name));
  headset.standing = table.choice("space", {"seated", "standing"}, 0) == 1;
  // A rig turns its scene to suit its screens, which is nothing to a headset.
  const Pose usual{headset.standing ? glm::dvec3(0) : rig.viewer.pose.position, rig.scene.rotation};
  headset.origin = {table.vec3("position", room_m, usual.position),
                    table.has("orientation") ? read_orientation(table) : usual.rotation};
  headset.world_scale = table.number("world_scale", {0.02, 1e6}, 1);
  headset.resolution = table.number("resolution", {0.01, 4}, 1);
  headset.samples = table.integer("samples", {1, 16}, headset.samples);
  if (table.has("speed")) headset.speed_m_s = table.number("speed", {0, 1e9});
  if (table.flag("mirror", table.has("size") || table.has("window"))) {
    OutputSpec& mirror = headset.mirror.emplace();
    mirror.name = headset.name;
    mirror.place = headset.place;
    mirror.size = table.has("size") ? table.ivec2("size", {1, 8192}) : glm::ivec2(1280, 720);
    mirror.window = read_window(table.table("window"));
    // The monitor's rate must hold up neither the headset nor the cluster.
    mirror.window.vsync = false;
  }
  rig.headsets.push_back(std::move(headset));
}

void add_output(const Table& table, OutputSpec output, Rig& rig) {
  const glm::ivec2 size = output.size;
  if (size.x * size.y > max_output_pixels) {
    table.fail("size", fmt::format("a size of {}x{} is beyond the limit of {} pixels (8192x8192).",
                                   size.x, size.y, max_output_pixels));
  }
  if (size % eyes_packed(output.stereo) != glm::ivec2(0)) {
    table.fail("size",
               fmt::format("a size of {}x{} cannot be halved for its stereo.", size.x, size.y));
  }
  if (output.omnidirectional && panes_of(output).front().eye == Eye::centre) {
    table.fail("omnidirectional", R"("omnidirectional" has no effect without "stereo" or "eye".)");
  }
  require_new_name(table, output.name, rig);
  for (const OutputSpec& other : rig.outputs) {
    if (other.name + ".right" != output.name && output.name + ".right" != other.name) continue;
    table.fail(
        "name",
        fmt::format(R"(the files of "{}" and "{}" could clash: ".right" marks a right eye's.)",
                    other.name, output.name));
  }
  if (rig.outputs.size() == max_tables)
    table.fail({}, fmt::format("a rig can have {} outputs at most.", max_tables));
  output.dither =
      table.flag("dither", std::ranges::any_of(output.viewports, [](const Viewport& viewport) {
                   return std::holds_alternative<Projector>(viewport.optics) || viewport.warp ||
                          viewport.blend;
                 }));
  rig.outputs.push_back(std::move(output));
}

void read_several_viewports(const Table& table, Reading& reading) {
  table.allow(with_output_keys({"viewport"}));
  OutputSpec output = read_common(table, "viewports", reading);
  for (const Table& entry : table.tables("viewport", max_viewports)) {
    Names keys = viewport_keys(read_type(entry, {"mpcdi"}));
    keys.insert(keys.end(), {"origin", "size"});
    entry.allow(keys);
    const glm::dvec2 whole = output.size;
    const glm::dvec2 origin = entry.vec2("origin", {0, max_image_side}, glm::dvec2(0));
    const glm::dvec2 end = origin + entry.vec2("size", {0.001, max_image_side}, whole - origin);
    if (end.x > whole.x + 0.5 || end.y > whole.y + 0.5 || end.x <= origin.x || end.y <= origin.y) {
      entry.fail(
          "size",
          fmt::format(
              "this viewport runs from {}, {} to {}, {}, which is not within its {}x{} window.",
              origin.x, origin.y, end.x, end.y, whole.x, whole.y));
    }
    Viewport& viewport = output.viewports.emplace_back();
    viewport.name = entry.text("name", fmt::format("{} {}", output.name, output.viewports.size()));
    viewport.low = origin / whole;
    viewport.high = glm::min(end / whole, 1.0);
    read_viewport(entry, reading, output);
  }
  if (output.viewports.empty()) table.fail("viewport", "an output needs at least one viewport.");
  add_output(table, std::move(output), reading.rig);
}

/// The left edge and the direction of each column of a wall, seen from above. Columns are hinged at
/// their outer edges, and the whole is symmetric about forward.
std::vector<std::pair<glm::dvec3, glm::dvec3>> lay_out_columns(int columns, double pitch_m,
                                                               double turn_deg) {
  std::vector<std::pair<glm::dvec3, glm::dvec3>> laid;
  glm::dvec3 edge(0);
  for (int column = 0; column < columns; ++column) {
    const glm::dvec3 along =
        rotation_from_degrees({(column - (columns - 1) / 2.0) * turn_deg, 0, 0}) *
        glm::dvec3(1, 0, 0);
    laid.emplace_back(edge, along);
    edge += along * pitch_m;
  }
  const auto [middle_edge, middle_along] = laid[static_cast<std::size_t>(columns / 2)];
  for (auto& column : laid)
    column.first -= middle_edge + middle_along * (columns % 2 * pitch_m / 2);
  return laid;
}

void read_monitor_wall(const Table& table, Reading& reading) {
  table.allow(with_output_keys(
      {"type", "rows", "columns", "panel", "bezel", "angle", "center", "orientation", "nodes"}));
  const OutputSpec common = read_common(table, "wall", reading);
  const int rows = table.integer("rows", {1, 32}, 1);
  const int columns = table.integer("columns", {1, 32}, 1);
  const glm::dvec2 panel = table.vec2("panel", length_m);
  const glm::dvec2 bezel = table.has_number("bezel") ? glm::dvec2(table.number("bezel", {0, 10}))
                                                     : table.vec2("bezel", {0, 10}, glm::dvec2(0));
  const glm::dvec3 centre = table.vec3("center", room_m);
  const glm::dquat rotation = read_orientation(table);
  const std::vector<std::size_t> nodes = reading.node_names.find_all(table, "nodes");
  if (table.has("nodes") &&
      (std::ssize(nodes) != std::ptrdiff_t{rows} * columns || table.has("node"))) {
    table.fail(
        "nodes",
        fmt::format(
            R"("nodes" replaces "node", and needs a name for each of the {} panels, row by row.)",
            rows * columns));
  }

  const auto laid =
      lay_out_columns(columns, panel.x + 2 * bezel.x, table.number("angle", {-120, 120}, 0));
  std::vector<int> panels_of_node(reading.rig.nodes.size());
  for (int i = 0; i < rows * columns; ++i) {
    const glm::ivec2 cell(i % columns, i / columns);
    const auto& [edge, along] = laid[static_cast<std::size_t>(cell.x)];
    const double bottom_m = (rows / 2.0 - cell.y - 1) * (panel.y + 2 * bezel.y) + bezel.y;
    const glm::dvec3 corner = edge + along * bezel.x + glm::dvec3(0, bottom_m, 0);
    OutputSpec output = common;
    output.name = fmt::format("{}-{}-{}", common.name, cell.y + 1, cell.x + 1);
    if (!nodes.empty()) output.node = nodes[static_cast<std::size_t>(i)];
    // One node's windows lie as the panels do. On several, each node's run left to right.
    const int order = panels_of_node[output.node]++;
    if (auto* monitor = std::get_if<int>(&output.window.monitor)) {
      *monitor += order;
    } else {
      output.window.position = common.window.position.value_or(glm::ivec2(0)) +
                               common.size * (nodes.empty() ? cell : glm::ivec2(order, 0));
    }
    Viewport& viewport = output.viewports.emplace_back();
    viewport.name = output.name;
    viewport.place = table.place();
    viewport.optics =
        Wall{centre + rotation * corner, centre + rotation * (corner + along * panel.x),
             centre + rotation * (corner + glm::dvec3(0, panel.y, 0))};
    add_output(table, std::move(output), reading.rig);
  }
}

}  // namespace

void read_output(const Table& table, Reading& reading) {
  if (table.has("viewport")) return read_several_viewports(table, reading);
  const std::string_view type = read_type(table, {"mpcdi", "monitor_wall", "xr"});
  if (type == "xr") return read_headset(table, reading);
  if (type == "monitor_wall") return read_monitor_wall(table, reading);
  table.allow(with_output_keys(viewport_keys(type)));
  OutputSpec output = read_common(table, type, reading);
  output.viewports.emplace_back().name = output.name;
  read_viewport(table, reading, output);
  add_output(table, std::move(output), reading.rig);
}

}  // namespace cupola::display
