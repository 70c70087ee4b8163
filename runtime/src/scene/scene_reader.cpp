#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "cupola/display/detail/files.hpp"
#include "cupola/display/detail/toml_reader.hpp"
#include "cupola/runtime/scene.hpp"

#include "assets/markers.hpp"
#include "city/city.hpp"
#include "scene/bare_model.hpp"
#include "scene/built_in.hpp"
#include "scene/reading.hpp"

namespace cupola::runtime {
namespace {

constexpr int newest_format = 1;
constexpr std::size_t max_file_bytes = std::size_t{64} << 20;

Path read_path(const Table& table, const Scene& scene) {
  table.allow({"name", "loop", "interpolation", "keys"});
  const std::vector<Table> keys = table.tables("keys", max_objects);
  if (keys.empty()) table.fail("keys", "a path needs at least one key in \"keys\".");
  Path path{.keys = {},
            .loop = table.flag("loop", false),
            .smooth = table.choice("interpolation", {"smooth", "linear"}, 0) == 0,
            .geodetic = keys.front().has("geodetic"),
            .name = table.text("name", "")};
  for (const Table& entry : keys) {
    entry.allow({"time", "position", "geodetic", "orientation", "cut"});
    if (const char* other = path.geodetic ? "position" : "geodetic"; entry.has(other))
      entry.fail(
          other,
          R"(a path's keys must all have "position" or all have "geodetic", as its first does.)");
    const Key before = path.keys.empty() ? Key{} : path.keys.back();
    Key key{entry.number("time", {-1e9, 1e9}), entry.vec3("position", world_m, before.position),
            entry.vec3("orientation", angle_deg, before.orientation_deg), entry.flag("cut", false)};
    if (entry.has("geodetic")) {
      require_earth(entry, "geodetic", scene);
      const Geodetic place = read_geodetic(entry, "geodetic");
      // It goes the short way round, across the date line too.
      const double east_deg = std::remainder(place.longitude_deg - before.position.y, 360.0);
      key.position = {place.latitude_deg, before.position.y + east_deg, place.height_m};
    }
    if (!path.keys.empty() && key.time_s < before.time_s + 1e-6) {
      entry.fail("time",
                 fmt::format("a key at time {} follows one at time {}. Times must increase.",
                             key.time_s, before.time_s));
    }
    path.keys.push_back(key);
  }
  return path;
}

class SceneReader {
 public:
  SceneReader(const Table& root, std::filesystem::path file)
      : file_(std::move(file)),
        models_(root.tables("model", max_tables)),
        paths_(root.tables("path", max_tables)),
        entities_(root.tables("entity", max_tables)),
        model_names_(models_, "model"),
        path_names_(paths_, "path"),
        entity_names_(entities_, "entity") {
    scene_.fingerprint = root.fingerprint();
    read_surroundings(root, file_, scene_);
    for (const Table& path : paths_) scene_.paths.push_back(read_path(path, scene_));
    read_camera(root.table("camera"));
    for (const Table& model : models_) read_model(model, file_, scene_);
    for (const Table& entity : entities_) read_entity(entity);
    std::vector<Pad> pads;
    if (root.has("city")) read_city(root.table("city"), pads);
    for (const Table& runway : root.tables("runway", max_runways))
      read_runway(runway, scene_, pads);
    read_terrain(root, file_, std::move(pads), scene_);
    read_fixtures(root, entity_names_, scene_);
    add_markers(scene_);
    read_hosts(root, model_names_, entity_names_, scene_);
    read_layers(root, file_, scene_);
    read_cues(root, scene_);
    const bool is_empty = scene_.entities.empty() && scene_.lights.empty() &&
                          scene_.emitters.empty() && !scene_.earth && !root.has("sky") &&
                          !root.has("kind");
    scene_.has_world = root.flag("draw_world", !is_empty || scene_.layers.empty());
    if (is_empty && scene_.has_world) {
      scene_.warnings.push_back(
          display::located({file_.string()}, "this scene has nothing in it but the sky."));
    }
  }

  [[nodiscard]] Scene take() { return std::move(scene_); }

 private:
  std::optional<std::size_t> read_path_use(const Table& table) const {
    refuse_together(table, "path", {"position", "geodetic", "orientation"});
    if (!table.has("path")) return {};
    const std::size_t path = path_names_.find(table, "path");
    if (scene_.paths[path].geodetic && table.has("parent"))
      table.fail("parent", "what follows a geodetic path cannot have a parent.");
    return path;
  }

  std::int32_t read_parent(const Table& table) const {
    return runtime::read_parent(table, entity_names_);
  }

  std::uint32_t read_part(const Table& table, std::int32_t parent) const {
    refuse_together(table, "part", {"model", "instances", "grid"});
    if (parent == no_parent || scene_.entities[static_cast<std::size_t>(parent)].instances.empty())
      table.fail("part", R"("part" needs a "parent" that has a model.)");
    const Entity& owner = scene_.entities[static_cast<std::size_t>(parent)];
    return read_node(table, "part", scene_.models[owner.instances.front().model]);
  }

  void read_camera(const Table& table) {
    table.allow({"position", "geodetic", "orientation", "path", "parent", "speed"});
    scene_.camera = {.pose = read_pose(table, scene_),
                     .path = read_path_use(table),
                     .parent = read_parent(table),
                     .framing = {},
                     .speed_m_s = table.number("speed", {1e-6, 1e9}, scene_.camera.speed_m_s)};
  }

  void read_entity(const Table& table) {
    table.allow({"name", "model", "parent", "part", "position", "geodetic", "orientation", "scale",
                 "path", "visible", "instances", "grid"});
    Entity entity{
        .name = table.text("name", ""),
        .initial = {read_transform(table, scene_), read_parent(table), table.flag("visible", true)},
        .path = read_path_use(table),
        .instances = {}};
    if (entity.initial.parent >= std::ssize(scene_.entities)) {
      table.fail("parent", "an entity's parent must come before it in the file.");
    }
    if (entity.initial.parent != no_parent &&
        scene_.entities[static_cast<std::size_t>(entity.initial.parent)].part)
      table.fail("parent", "an entity that moves a part cannot be a parent.");
    if (table.has("part")) entity.part = read_part(table, entity.initial.parent);
    if (table.has("model") || table.has("instances") || table.has("grid")) {
      entity.instances =
          read_instances(table, static_cast<std::uint32_t>(model_names_.find(table, "model")));
    }
    scene_.entities.push_back(std::move(entity));
  }

  std::vector<Instance> read_instances(const Table& table, std::uint32_t model) {
    std::vector<Instance> listed;
    for (const Table& entry : table.tables("instances", max_objects)) {
      entry.allow({"position", "orientation", "scale", "color"});
      listed.push_back(
          {model, read_transform(entry, scene_), {entry.vec3("color", {0, 1}, glm::dvec3(1)), 1}});
    }
    if (!table.has("instances")) listed.push_back({.model = model, .transform = {}});

    const Grid grid = read_grid(table, {1, max_objects}, world_m);
    // A model of nothing still takes room for each copy.
    const std::size_t parts = std::max<std::size_t>(scene_.models[model].parts.size(), 1);
    count_objects(table, grid.size() * static_cast<double>(listed.size() * parts));
    std::vector<Instance> instances;
    for (int i = 0; !listed.empty() && i < grid.size(); ++i) {
      for (Instance instance : listed) {
        instance.transform.pose.position += grid.offset_of(i);
        instances.push_back(instance);
      }
    }
    return instances;
  }

  void read_city(const Table& table, std::vector<Pad>& pads) {
    table.allow({"buildings", "seed", "downtown", "position", "geodetic", "orientation"});
    const CityPlan usual;
    const CityPlan plan{table.integer("buildings", {1, 2'000'000}, usual.buildings),
                        static_cast<std::uint64_t>(table.integer("seed", {0, INT32_MAX}, 1)),
                        table.number("downtown", {10, 100'000}, usual.downtown_m)};
    const Ground ground =
        read_ground(table, scene_, table.vec3("orientation", angle_deg, glm::dvec3(0)).x);
    const double radius_m = add_city(scene_, plan, ground);
    if (scene_.earth) pads.push_back(ground.pad({0, 0}, {0, 0}, radius_m));
    count_objects(table, static_cast<double>(scene_.entities.back().instances.size()));
  }

  void count_objects(const Table& table, double more) {
    objects_ += more;
    if (objects_ <= max_objects) return;
    table.fail({}, fmt::format("this brings the scene to {:.0f} objects, and the limit is {}.",
                               objects_, max_objects));
  }

  std::filesystem::path file_;
  std::vector<Table> models_;
  std::vector<Table> paths_;
  std::vector<Table> entities_;
  NameIndex model_names_;
  NameIndex path_names_;
  NameIndex entity_names_;
  double objects_ = 0;
  Scene scene_;
};

}  // namespace

Scene parse_scene(std::string_view text, const std::filesystem::path& file) {
  const Table root = Table::parse(text, file.string(), newest_format);
  if (root.has("output")) {
    root.fail("output",
              "this is a rig, not a scene. The rig comes first, and the scene after --scene.");
  }
  root.allow({"format", "sun",     "sky",   "fog",       "camera", "model",         "path",
              "entity", "city",    "earth", "terrain",   "wind",   "precipitation", "cloud",
              "runway", "light",   "lamp",  "emitter",   "host",   "tracker",       "kind",
              "media",  "overlay", "cue",   "draw_world"});
  return SceneReader(root, file).take();
}

Scene read_scene(const std::filesystem::path& path) {
  if (display::detail::extension_of(path) != ".toml")
    return is_media(path) ? scene_of_media(path) : scene_of_model(path);
  return parse_scene(
      display::detail::decode_text(display::detail::read_file(path, max_file_bytes), path.string()),
      path);
}

Scene demo_scene() { return parse_scene(built_in_file(demo_file), demo_file); }

}  // namespace cupola::runtime
