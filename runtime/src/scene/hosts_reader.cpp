#include <algorithm>
#include <charconv>
#include <set>

#include <fmt/core.h>

#include "scene/reading.hpp"

namespace cupola::runtime {
namespace {

constexpr std::size_t max_kinds = 4096;
constexpr std::size_t max_components = 1024;
constexpr Range word{0, 65'535};

std::optional<net::Address> read_address(const Table& table, std::string_view key,
                                         const Scene& scene) {
  if (!table.has(key)) return {};
  require_earth(table, key, scene);
  auto address = net::parse_address(table.text(key));
  if (!address)
    table.fail(key, fmt::format(R"("{}" must be a host and a port, as in "127.0.0.1:8004".)", key));
  return address;
}

std::uint16_t read_word(const Table& table, std::string_view key) {
  return static_cast<std::uint16_t>(table.integer(key, word));
}

std::vector<std::uint16_t> read_dis_type(const Table& table) {
  const std::string text = table.text("dis");
  std::vector<std::uint16_t> numbers;
  const char* const end = text.data() + text.size();
  for (const char* at = text.data();; ++at) {
    const auto [next, error] = std::from_chars(at, end, numbers.emplace_back());
    at = next;
    if (error != std::errc() || numbers.size() > 7 || (at != end && *at != '.' && *at != ':'))
      table.fail("dis", R"("dis" must be up to seven numbers of an entity type, as in "1.2.225".)");
    if (at == end) return numbers;
  }
}

Kind read_kind(const Table& table, const NameIndex& models, const NameIndex& entities,
               const Scene& scene) {
  table.allow(
      {"name", "model", "cigi", "dis", "position", "orientation", "scale", "parts", "light"});
  if (!table.has("cigi") && !table.has("dis") && !table.has("name"))
    table.fail(
        {}, R"(a kind needs the entity type that it stands for, in "cigi" or "dis", or a "name".)");
  Kind kind{static_cast<std::uint32_t>(models.find(table, "model")), read_transform(table, scene)};
  kind.name = table.text("name", "");
  if (table.has("cigi")) kind.cigi_type = read_word(table, "cigi");
  if (table.has("dis")) kind.dis_type = read_dis_type(table);
  for (const Table& part : table.tables("parts", max_parts_of_actor / 2)) {
    part.allow({"name", "id", "component"});
    const std::uint32_t node = read_node(part, "name", scene.models[kind.model]);
    if (part.has("component")) kind.part_components.push_back({read_word(part, "component"), node});
    if ((part.has("id") || !part.has("component")) &&
        !kind.parts.emplace(part.integer("id", {0, INT32_MAX}), node).second)
      part.fail("id", "an earlier part of this kind has the same id.");
  }
  for (const Table& lights : table.tables("light", max_lights_of_kind)) {
    for (const char* key : {"parent", "geodetic", "scatter"}) {
      if (lights.has(key))
        lights.fail(key, fmt::format(R"(a kind's lights move with it, and take no "{}".)", key));
    }
    if (lights.has("component"))
      kind.light_components.push_back(
          {read_word(lights, "component"), static_cast<std::uint32_t>(kind.lights.size())});
    if (kind.lights.emplace_back(read_lights(lights, entities, scene, {"component"}))
            .points.size() > 1024)
      lights.fail("grid", "this is more than the limit of 1024 for one of a kind's lights.");
  }
  return kind;
}

}  // namespace

void read_hosts(const Table& root, const NameIndex& models, const NameIndex& entities,
                Scene& scene) {
  const Table table = root.table("host");
  table.allow({"cigi", "cigi_reply", "cigi_timing", "view", "view_group", "components", "fgfs",
               "xplane", "dis", "dis_exercise", "dis_timeout", "smoothing"});
  HostSettings& host = scene.host;
  host.inputs = {.cigi = read_address(table, "cigi", scene),
                 .cigi_reply = read_address(table, "cigi_reply", scene),
                 .cigi_timing = static_cast<CigiTiming>(
                     table.choice("cigi_timing", {"auto", "synchronous", "asynchronous"}, 0)),
                 .fgfs = read_address(table, "fgfs", scene),
                 .xplane = read_address(table, "xplane", scene),
                 .dis = read_address(table, "dis", scene)};
  host.view = static_cast<std::uint16_t>(table.integer("view", word, host.view));
  host.view_group =
      static_cast<std::uint8_t>(table.integer("view_group", {1, 255}, host.view_group));
  host.smoothing = table.flag("smoothing", host.smoothing);
  if (table.has("dis_exercise"))
    host.dis_exercise = static_cast<std::uint8_t>(table.integer("dis_exercise", {0, 255}));
  host.dis_timeout_s = table.number("dis_timeout", {0.1, 1e6}, host.dis_timeout_s);
  for (const Table& component : table.tables("components", max_components)) {
    component.allow({"id", "entity"});
    host.components.push_back({read_word(component, "id"),
                               static_cast<std::uint32_t>(entities.find(component, "entity"))});
  }
  if (root.has("tracker")) scene.tracker = display::detail::read_tracker(root.table("tracker"));

  std::set<std::uint16_t> cigi_types;
  std::set<std::vector<std::uint16_t>> dis_types;
  const std::vector<Table> kinds = root.tables("kind", max_kinds);
  (void)NameIndex(kinds, "kind");
  for (const Table& entry : kinds) {
    const Kind& kind = scene.kinds.emplace_back(read_kind(entry, models, entities, scene));
    if (kind.cigi_type && !cigi_types.insert(*kind.cigi_type).second)
      entry.fail("cigi", "an earlier kind has the same CIGI type.");
    if (!kind.dis_type.empty() && !dis_types.insert(kind.dis_type).second)
      entry.fail("dis", "an earlier kind has the same DIS type.");
  }
}

}  // namespace cupola::runtime
