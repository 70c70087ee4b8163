#include <algorithm>
#include <charconv>

#include <fmt/core.h>
#include <xxhash.h>

#include "cupola/display/detail/files.hpp"
#include "cupola/display/detail/tracker_reader.hpp"

#include "rig/reading.hpp"

namespace cupola::display {
namespace {

constexpr int newest_format = 1;
constexpr std::size_t max_name_bytes = 64;

template <typename Listener>
void read_address(const Table& table, Listener& node) {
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
}

NodeSpec read_node(const Table& table, bool alone) {
  table.allow({"name", "address", "ssh", "display"});
  NodeSpec node;
  node.name = read_name(table);
  node.place = table.place("address");
  if (!alone || table.has("address")) read_address(table, node);
  if (node.host == "0.0.0.0" || node.host == "::") {
    table.fail(
        "address",
        "the address must be the one at which the other nodes reach this node, not a wildcard.");
  }
  node.ssh = table.text("ssh", "");
  node.display = table.text("display", "");
  return node;
}

ClusterSpec read_cluster(const Table& table, double rate_hz) {
  table.allow({"start_wait", "join_timeout", "node_timeout", "frame_timeout", "on_lost_follower",
               "on_lost_leader", "swap_barrier", "key"});
  const ClusterSpec usual;
  ClusterSpec cluster{
      .start_wait_s = table.number("start_wait", {0, 86'400}, usual.start_wait_s),
      .join_timeout_s = table.number("join_timeout", {0.1, 86'400}, usual.join_timeout_s),
      .node_timeout_s = table.number("node_timeout", {0.05, 3600}, usual.node_timeout_s),
      .frame_timeout_s = table.number("frame_timeout", {0.05, 3600}, usual.frame_timeout_s),
      .survives_follower = table.choice("on_lost_follower", {"continue", "stop"}, 0) == 0,
      .survives_leader = table.choice("on_lost_leader", {"continue", "stop"}, 0) == 0,
      .swap_barrier = table.flag("swap_barrier", false),
      .key = table.text("key", "")};
  if (cluster.frame_timeout_s < 1 / rate_hz) {
    table.fail("frame_timeout", "frame_timeout is shorter than one frame at the rig's rate.");
  }
  return cluster;
}

SoundSpec read_sound(const Table& table, const Reading& reading) {
  table.allow({"node", "device", "channels", "delay"});
  SoundSpec sound{table.has("node") ? reading.node_names.find(table, "node") : 0,
                  table.text("device", "default"), table.integer("channels", {1, 8}, 2),
                  table.number("delay", {-2, 2}, 0), true};
  if (sound.channels > 2 && sound.channels != 6 && sound.channels != 8)
    table.fail("channels", R"("channels" must be 1, 2, 6 for 5.1, or 8 for 7.1.)");
  return sound;
}

void read_settings(const Table& root, Rig& rig) {
  rig.rate_hz = root.number("rate", {0.1, 10'000}, rig.rate_hz);

  const Table viewer = root.table("viewer");
  viewer.allow({"position", "orientation", "eye_separation", "reach"});
  rig.viewer = {{viewer.vec3("position", room_m, glm::dvec3(0)), read_orientation(viewer)},
                viewer.number("eye_separation", {0, 100}, rig.viewer.eye_separation_m)};
  rig.viewer_reach_m = viewer.number("reach", {0, 100}, 0);

  const Table scene = root.table("scene");
  scene.allow({"offset", "orientation", "scale"});
  rig.scene = {scene.vec3("offset", {-1e12, 1e12}, glm::dvec3(0)), read_orientation(scene),
               scene.number("scale", {1e-9, 1e9}, 1)};

  rig.cluster = read_cluster(root.table("cluster"), rig.rate_hz);
  rig.tracker = detail::read_tracker(root.table("tracker"));
}

}  // namespace

TrackerSpec detail::read_tracker(const Table& table) {
  table.allow({"protocol", "address", "path", "position", "orientation", "scale", "angle_scale",
               "min_cutoff", "beta", "predict"});
  TrackerSpec tracker;
  if (table.has("address")) read_address(table, tracker);
  if (table.has("address") || table.has("protocol"))
    tracker.protocol =
        static_cast<TrackerSpec::Protocol>(table.choice("protocol", {"opentrack", "osc"}));
  tracker.osc_path = table.text("path", tracker.osc_path);
  if (!tracker.osc_path.starts_with('/')) table.fail("path", R"(an OSC path starts with "/".)");
  if (table.has("position")) tracker.position = table.vec3("position", room_m);
  tracker.rotation = read_orientation(table);
  tracker.scale = table.has_number("scale") ? glm::dvec3(table.number("scale", {-1000, 1000}))
                                            : table.vec3("scale", {-1000, 1000}, tracker.scale);
  tracker.angle_scale = table.vec3("angle_scale", {-100, 100}, tracker.angle_scale);
  tracker.min_cutoff_hz = table.number("min_cutoff", {0.01, 1e6}, tracker.min_cutoff_hz);
  tracker.beta = table.number("beta", {0, 1e6}, tracker.beta);
  tracker.predict_s = table.number("predict", {0, 0.2}, tracker.predict_s);
  return tracker;
}

SourceFile Reading::load(const std::string& written) {
  SourceFile file = load_source(detail::path_beside(rig.file, written));
  rig.fingerprint = XXH3_64bits_withSeed(file.bytes.data(), file.bytes.size(), rig.fingerprint);
  return file;
}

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

Rig parse_rig(std::string_view text, const std::string& file, std::vector<int> lines) {
  const Table root = Table::parse(text, file, newest_format, std::move(lines));
  root.allow({"format", "rate", "viewer", "scene", "cluster", "tracker", "sound", "screen", "node",
              "output"});
  const auto nodes = root.tables("node", max_tables);
  const auto screens = root.tables("screen", max_tables);
  const auto outputs = root.tables("output", max_tables);
  Reading reading{{}, NameIndex(nodes, "node"), NameIndex(screens, "screen")};
  Rig& rig = reading.rig;
  rig.file = file;
  rig.fingerprint = root.fingerprint();
  read_settings(root, rig);
  if (nodes.empty() && outputs.empty()) root.fail({}, "a rig needs at least one [[output]].");

  for (const Table& node : nodes) rig.nodes.push_back(read_node(node, nodes.size() == 1));
  if (nodes.empty()) rig.nodes.push_back({.name = "main", .host = {}, .place = {file}});
  for (const Table& screen : screens) rig.screens.push_back(read_screen(screen, reading));
  for (const Table& output : outputs) read_output(output, reading);
  if (root.has("sound")) rig.sound = read_sound(root.table("sound"), reading);
  return std::move(rig);
}

Rig parse_rig(std::string_view text, const std::string& file) { return parse_rig(text, file, {}); }

}  // namespace cupola::display
