#include <algorithm>
#include <charconv>

#include <fmt/core.h>

#include "cupola/display/detail/files.hpp"
#include "cupola/display/detail/toml_reader.hpp"
#include "cupola/display/image.hpp"
#include "cupola/display/rig.hpp"

#include "rig/rig_check.hpp"

namespace cupola::display {
namespace {

using detail::NameIndex;
using detail::Names;
using detail::Range;
using detail::Table;

constexpr int newest_format = 1;
constexpr std::size_t max_file_bytes = std::size_t{4} << 20;
constexpr std::size_t max_tables = 1024;
constexpr std::size_t max_name_bytes = 64;
constexpr int max_output_pixels = 8192 * 8192;
constexpr Range room_m{-10'000, 10'000};
constexpr Range length_m{0.001, 10'000};
constexpr Range angle_deg{-360, 360};
constexpr Range opening_deg{0.1, 360};

/// Nodes and outputs give their names to files.
std::string read_name(const Table& table) {
  std::string name = table.text("name");
  const bool unsafe = std::ranges::any_of(
      name, [](unsigned char c) { return c < ' ' || c == 127 || c == '/' || c == '\\'; });
  if (name.empty() || name.size() > max_name_bytes || name.front() == '.' || unsafe) {
    table.fail("name", fmt::format("a name is also a file's name: it needs 1 to {} bytes, no slash "
                                   "or control character, and no dot at the start.",
                                   max_name_bytes));
  }
  return name;
}

glm::dquat read_orientation(const Table& table) {
  return rotation_from_degrees(table.vec3("orientation", angle_deg, glm::dvec3(0)));
}

Plane read_plane(const Table& table) {
  const Plane plane{table.vec3("lower_left", room_m), table.vec3("lower_right", room_m),
                    table.vec3("upper_left", room_m)};
  const glm::dvec3 across = plane.lower_right - plane.lower_left;
  const glm::dvec3 up = plane.upper_left - plane.lower_left;
  const double area = glm::length(glm::cross(across, up));
  if (area < 1e-9 || area < 1e-3 * glm::length(across) * glm::length(up)) {
    table.fail("lower_left",
               "the corners lower_left, lower_right and upper_left lie on one line, so they "
               "enclose no area.");
  }
  return plane;
}

Surface read_screen(const Table& table) {
  const std::size_t shape = table.choice("shape", {"plane", "cylinder", "sphere"});
  if (shape == 0) {
    table.allow({"name", "shape", "lower_left", "lower_right", "upper_left"});
    return read_plane(table);
  }
  table.allow(shape == 1 ? Names{"name", "shape", "center", "radius", "arc", "bottom", "top"}
                         : Names{"name", "shape", "center", "radius", "aperture", "tilt"});
  const glm::dvec3 centre = table.vec3("center", room_m, glm::dvec3(0));
  const double radius_m = table.number("radius", length_m);
  if (shape == 2) {
    return Sphere(centre, radius_m, table.number("aperture", opening_deg, 180),
                  table.number("tilt", {-180, 180}, 0));
  }
  const double bottom_m = table.number("bottom", room_m);
  const double top_m = table.number("top", room_m);
  if (top_m <= bottom_m) {
    table.fail("top", fmt::format("top ({}) must be above bottom ({}).", top_m, bottom_m));
  }
  return Cylinder(centre, radius_m, table.number("arc", opening_deg, 360), bottom_m, top_m);
}

void read_address(const Table& table, NodeSpec& node) {
  const std::string address = table.text("address");
  const std::size_t colon = address.rfind(':');
  node.host = address.substr(0, colon);
  const bool bracketed = node.host.starts_with('[') && node.host.ends_with(']');
  if (bracketed) node.host = node.host.substr(1, node.host.size() - 2);
  const char* const end = address.data() + address.size();
  const bool port_read =
      colon != std::string::npos && std::from_chars(&address[colon + 1], end, node.port).ptr == end;
  const bool host_read = !node.host.empty() && std::ranges::all_of(node.host, [&](unsigned char c) {
    return c > ' ' && (bracketed || c != ':');
  });
  if (!port_read || node.port == 0 || !host_read) {
    table.fail("address", fmt::format("the address \"{:.64}\" must be a host and a port from 1 to "
                                      "65535, as in \"127.0.0.1:20401\" or \"[::1]:20401\".",
                                      address));
  }
  if (node.host == "0.0.0.0" || node.host == "::") {
    table.fail("address",
               "the address must be the one at which the other nodes reach this node, "
               "not a wildcard.");
  }
}

NodeSpec read_node(const Table& table, bool alone) {
  table.allow({"name", "address"});
  NodeSpec node;
  node.name = read_name(table);
  node.place = table.place("address");
  if (!alone || table.has("address")) read_address(table, node);
  return node;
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

/// What an output can refer to by name.
struct Context {
  NameIndex node_names;
  NameIndex screen_names;
  std::vector<Surface> screens;
};

Projector read_projector(const Table& table, glm::ivec2 size, const Context& context) {
  return {.screen_name = table.text("screen"),
          .screen = context.screens[context.screen_names.find(table, "screen")],
          .position = table.vec3("position", room_m),
          .room_from_projector = glm::mat3_cast(read_orientation(table)),
          .throw_ratio = table.number("throw_ratio", {0.05, 100}),
          .lens_shift = table.vec2("lens_shift", {-5, 5}, glm::dvec2(0)),
          .height_over_width = static_cast<double>(size.y) / size.x};
}

Fisheye read_fisheye(const Table& table, OutputSpec output) {
  output.optics = Fisheye{};
  const glm::dvec2 shape = is_squeezed(output) ? output.size : eye_regions(output).front().size;
  const double tilt_deg = table.number("tilt", {-180, 180}, 0);
  return {.aperture_deg = table.number("aperture", opening_deg, 180),
          .room_from_dome = glm::mat3_cast(rotation_from_degrees({0, -tilt_deg, 0})),
          .diameter_uv = std::min(shape.x, shape.y) / shape};
}

glm::ivec2 read_size(const Table& table, Stereo stereo) {
  const glm::ivec2 size = table.ivec2("size", {1, max_image_side});
  if (size.x * size.y > max_output_pixels) {
    table.fail("size", fmt::format("a size of {}x{} is beyond the limit of {} pixels (8192x8192).",
                                   size.x, size.y, max_output_pixels));
  }
  if (stereo != Stereo::none && (stereo == Stereo::side_by_side ? size.x : size.y) % 2 != 0) {
    table.fail("size", fmt::format("a size of {}x{} cannot be halved for {} stereo.", size.x,
                                   size.y, table.text("stereo")));
  }
  return size;
}

OutputSpec read_output(const Table& table, const Context& context) {
  const std::size_t type = table.choice("type", {"wall", "projector", "fisheye"});
  Names keys =
      std::vector<Names>{{"lower_left", "lower_right", "upper_left"},
                         {"screen", "position", "orientation", "throw_ratio", "lens_shift"},
                         {"aperture", "tilt"}}[type];
  keys.insert(keys.end(), {"name", "node", "size", "type", "gamma", "stereo", "samples", "window"});
  table.allow(keys);

  OutputSpec output;
  output.name = read_name(table);
  output.place = table.place();
  if (table.has("node")) output.node = context.node_names.find(table, "node");
  output.stereo =
      static_cast<Stereo>(table.choice("stereo", {"none", "side_by_side", "top_bottom"}, 0));
  output.size = read_size(table, output.stereo);
  output.gamma = table.number("gamma", {0.1, 10}, output.gamma);
  output.samples = table.integer("samples", {1, 16}, output.samples);
  output.window = read_window(table.table("window"));
  if (type == 0) output.optics = read_plane(table);
  if (type == 1) output.optics = read_projector(table, output.size, context);
  if (type == 2) output.optics = read_fisheye(table, output);
  require_light_on_screen(output);
  return output;
}

}  // namespace

Rig parse_rig(std::string_view text, const std::string& file) {
  const Table root = Table::parse(text, file, newest_format);
  root.allow({"format", "rate", "viewer", "cluster", "screen", "node", "output"});
  Rig rig;
  rig.file = file;
  rig.fingerprint = root.fingerprint();
  rig.rate_hz = root.number("rate", {0.1, 10'000}, rig.rate_hz);

  const Table viewer = root.table("viewer");
  viewer.allow({"position", "orientation", "eye_separation"});
  rig.viewer = {{viewer.vec3("position", room_m, glm::dvec3(0)), read_orientation(viewer)},
                viewer.number("eye_separation", {0, 100}, rig.viewer.eye_separation_m)};

  const Table cluster = root.table("cluster");
  cluster.allow({"join_timeout", "frame_timeout"});
  rig.join_timeout_s = cluster.number("join_timeout", {0.1, 86'400}, rig.join_timeout_s);
  rig.frame_timeout_s = cluster.number("frame_timeout", {0.1, 3600}, rig.frame_timeout_s);
  if (rig.frame_timeout_s < 1 / rig.rate_hz) {
    cluster.fail("frame_timeout", "frame_timeout is shorter than one frame at the rig's rate.");
  }

  const auto nodes = root.tables("node", max_tables);
  const auto screens = root.tables("screen", max_tables);
  const auto outputs = root.tables("output", max_tables);
  if (nodes.empty() && outputs.empty()) root.fail({}, "a rig needs at least one [[output]].");
  Context context{NameIndex(nodes, "node"), NameIndex(screens, "screen"), {}};
  for (const Table& node : nodes) rig.nodes.push_back(read_node(node, nodes.size() == 1));
  if (nodes.empty()) rig.nodes.push_back({.name = "main", .host = {}, .place = {file}});
  for (const Table& screen : screens) {
    context.screens.push_back(read_screen(screen));
    read_name(screen);
  }
  const NameIndex unique_names(outputs, "output");
  for (const Table& output : outputs) rig.outputs.push_back(read_output(output, context));
  return rig;
}

Rig read_rig(const std::filesystem::path& path) {
  const std::string file = path.string();
  return parse_rig(detail::decode_text(detail::read_file(path, max_file_bytes), file), file);
}

}  // namespace cupola::display
