#include "scene/reading.hpp"

#include <fmt/core.h>

namespace cupola::runtime {

void refuse_together(const Table& table, std::string_view key,
                     const display::detail::Names& others) {
  for (const std::string_view other : others) {
    if (!table.has(key) || !table.has(other)) continue;
    table.fail(other, fmt::format(R"("{}" has no effect beside "{}". Give one or the other.)",
                                  other, key));
  }
}

void require_earth(const Table& table, std::string_view key, const Scene& scene) {
  if (table.has(key) && !scene.earth)
    table.fail(key, fmt::format(R"("{}" needs the scene to have an [earth] with an origin.)", key));
}

std::vector<std::string> one_or_more(const Table& table, std::string_view key) {
  return table.has_text(key) ? std::vector{table.text(key)} : table.texts(key);
}

Moment read_moment(const Table& table) {
  const std::optional<Moment> moment = parse_moment(table.moment("time"));
  if (!moment) {
    table.fail(
        "time",
        R"("time" must be like 2026-04-25T18:36:00Z, with its zone, or a local time of day like "18:36".)");
  }
  return *moment;
}

Geodetic read_geodetic(const Table& table, std::string_view key) {
  const glm::dvec3 value = table.vec3(key, {-12'000, 1e8});
  if (std::abs(value.x) > 90 || std::abs(value.y) > 360) {
    table.fail(
        key,
        fmt::format(R"("{}" is [latitude, longitude, height], with a latitude from -90 to 90 and )"
                    "a longitude from -360 to 360.",
                    key));
  }
  return {value.x, value.y, value.z};
}

Pose read_pose(const Table& table, const Scene& scene) {
  const glm::dquat rotation =
      display::rotation_from_degrees(table.vec3("orientation", angle_deg, glm::dvec3(0)));
  if (!table.has("geodetic")) return {table.vec3("position", world_m, glm::dvec3(0)), rotation};
  refuse_together(table, "geodetic", {"position", "parent"});
  require_earth(table, "geodetic", scene);
  return scene.earth->pose_of(read_geodetic(table, "geodetic"), rotation);
}

Transform read_transform(const Table& table, const Scene& scene) {
  constexpr Range range{1e-9, 1e9};
  return {read_pose(table, scene), table.has_number("scale")
                                       ? glm::dvec3(table.number("scale", range))
                                       : table.vec3("scale", range, glm::dvec3(1))};
}

Ground read_ground(const Table& table, const Scene& scene, double heading_deg) {
  return {scene.earth, read_pose(table, scene).position, heading_deg};
}

Grid read_grid(const Table& table, Range count, Range spacing) {
  const Table grid = table.table("grid");
  grid.allow({"count", "spacing"});
  if (!table.has("grid")) return {};
  return {grid.ivec3("count", count), grid.vec3("spacing", spacing)};
}

std::uint32_t read_node(const Table& table, std::string_view key, const Model& model) {
  display::detail::Names names;
  for (const ModelNode& node : model.nodes) names.push_back(node.name);
  return static_cast<std::uint32_t>(table.choice(key, names));
}

std::int32_t read_parent(const Table& table, const NameIndex& entities) {
  return table.has("parent") ? static_cast<std::int32_t>(entities.find(table, "parent"))
                             : no_parent;
}

}  // namespace cupola::runtime
