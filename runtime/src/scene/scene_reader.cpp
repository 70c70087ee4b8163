#include <algorithm>

#include <fmt/core.h>
#include <xxhash.h>

#include "cupola/display/detail/files.hpp"
#include "cupola/display/detail/toml_reader.hpp"
#include "cupola/runtime/scene.hpp"

#include "assets/shapes.hpp"
#include "city/city.hpp"
#include "scene/bare_model.hpp"

namespace cupola::runtime {

/// Defined by the build.
std::string_view built_in_file(std::string_view name);

namespace {

using display::detail::NameIndex;
using display::detail::Range;
using display::detail::Table;

constexpr int newest_format = 1;
constexpr std::size_t max_file_bytes = std::size_t{64} << 20;
constexpr std::size_t max_tables = 100'000;
constexpr Range world_m{-1e12, 1e12};
constexpr Range angle_deg{-1e6, 1e6};
constexpr Range scale_range{1e-9, 1e9};
constexpr Range light{0, 1000};

Pose read_pose(const Table& table) {
  return {table.vec3("position", world_m, glm::dvec3(0)),
          display::rotation_from_degrees(table.vec3("orientation", angle_deg, glm::dvec3(0)))};
}

Transform read_transform(const Table& table) {
  return {read_pose(table), table.has_number("scale")
                                ? glm::dvec3(table.number("scale", scale_range))
                                : table.vec3("scale", scale_range, glm::dvec3(1))};
}

void refuse_together(const Table& table, std::string_view key,
                     const display::detail::Names& others) {
  for (const std::string_view other : others) {
    if (!table.has(key) || !table.has(other)) continue;
    table.fail(other, fmt::format(R"("{}" has no effect beside "{}". Give one or the other.)",
                                  other, key));
  }
}

Environment read_environment(const Table& root) {
  Environment environment;
  const Table sun = root.table("sun");
  sun.allow({"azimuth", "elevation", "color"});
  const glm::dvec3 usual = display::degrees_toward(environment.toward_sun);
  const glm::dvec3 aim(sun.number("azimuth", {-360, 360}, usual.x),
                       sun.number("elevation", {-90, 90}, usual.y), 0);
  environment.toward_sun = display::rotation_from_degrees(aim) * glm::dvec3(0, 0, -1);
  environment.sun = sun.vec3("color", light, environment.sun);

  const Table sky = root.table("sky");
  sky.allow({"zenith", "horizon", "ground"});
  environment.zenith = sky.vec3("zenith", light, environment.zenith);
  environment.horizon = sky.vec3("horizon", light, environment.horizon);
  environment.ground = sky.vec3("ground", light, environment.ground);

  const Table fog = root.table("fog");
  fog.allow({"visibility"});
  environment.visibility_m = fog.number("visibility", {0.01, 1e12}, 0);
  return environment;
}

Path read_path(const Table& table) {
  table.allow({"name", "loop", "interpolation", "keys"});
  Path path{.keys = {},
            .loop = table.flag("loop", false),
            .smooth = table.choice("interpolation", {"smooth", "linear"}, 0) == 0};
  for (const Table& entry : table.tables("keys", max_objects)) {
    entry.allow({"time", "position", "orientation", "cut"});
    const Key before = path.keys.empty() ? Key{} : path.keys.back();
    const Key key{
        entry.number("time", {-1e9, 1e9}), entry.vec3("position", world_m, before.position),
        entry.vec3("orientation", angle_deg, before.orientation_deg), entry.flag("cut", false)};
    if (!path.keys.empty() && key.time_s < before.time_s + 1e-6) {
      entry.fail("time",
                 fmt::format("a key at time {} follows one at time {}. Times must increase.",
                             key.time_s, before.time_s));
    }
    path.keys.push_back(key);
  }
  if (path.keys.empty()) table.fail("keys", "a path needs at least one key in \"keys\".");
  return path;
}

Model read_shape(const Table& table) {
  const std::size_t shape = table.choice("shape", {"box", "sphere", "plane"});
  const auto fraction = [&](std::string_view key, double fallback) {
    return static_cast<float>(table.number(key, {0, 1}, fallback));
  };
  const float opacity = fraction("opacity", 1);
  const Material material{.shading = table.flag("unlit", false) ? Shading::unlit : Shading::lit,
                          .alpha = opacity < 1 ? Alpha::blend : Alpha::opaque,
                          .double_sided = shape == 2,
                          .base_colour = {table.vec3("color", {0, 1}, glm::dvec3(0.8)), opacity},
                          .emissive = table.vec3("emissive", light, glm::dvec3(0)),
                          .metallic = fraction("metallic", 0),
                          .roughness = fraction("roughness", 0.8)};
  return model_of(shape == 0 ? box_mesh() : shape == 1 ? sphere_mesh(48) : plane_mesh(), material);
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
    scene_.environment = read_environment(root);
    for (const Table& path : paths_) scene_.paths.push_back(read_path(path));
    read_camera(root.table("camera"));
    for (const Table& model : models_) read_model(model);
    for (const Table& entity : entities_) read_entity(entity);
    if (root.has("city")) read_city(root.table("city"));
    if (scene_.entities.empty() && !root.has("sky")) {
      scene_.warnings.push_back(
          display::located({file_.string()}, "this scene has nothing in it but the sky."));
    }
  }

  [[nodiscard]] Scene take() { return std::move(scene_); }

 private:
  void read_model(const Table& table) {
    table.allow({"name", "file", "shape", "color", "opacity", "emissive", "metallic", "roughness",
                 "unlit"});
    refuse_together(table, "file",
                    {"shape", "color", "opacity", "emissive", "metallic", "roughness", "unlit"});
    const std::string name = table.text("name");
    if (table.has("shape")) return scene_.models.push_back(read_shape(table));
    const auto path = display::detail::path_beside(file_, table.text("file"));
    try {
      LoadedModel loaded = load_model(path);
      scene_.models.push_back(std::move(loaded.model));
      scene_.warnings.insert(scene_.warnings.end(), loaded.warnings.begin(), loaded.warnings.end());
      scene_.fingerprint =
          XXH3_64bits_withSeed(&loaded.fingerprint, sizeof(loaded.fingerprint), scene_.fingerprint);
    } catch (const display::InputError& error) {
      table.fail("file", fmt::format("model \"{}\": {}", name, error.what()));
    }
  }

  std::optional<std::size_t> read_path_use(const Table& table) const {
    refuse_together(table, "path", {"position", "orientation"});
    if (!table.has("path")) return {};
    return path_names_.find(table, "path");
  }

  std::int32_t read_parent(const Table& table) const {
    return table.has("parent") ? static_cast<std::int32_t>(entity_names_.find(table, "parent"))
                               : no_parent;
  }

  void read_camera(const Table& table) {
    table.allow({"position", "orientation", "path", "parent", "speed"});
    scene_.camera = {.pose = read_pose(table),
                     .path = read_path_use(table),
                     .parent = read_parent(table),
                     .framing = {},
                     .speed_m_s = table.number("speed", {1e-6, 1e9}, scene_.camera.speed_m_s)};
  }

  void read_entity(const Table& table) {
    table.allow({"name", "model", "parent", "position", "orientation", "scale", "path", "visible",
                 "instances", "grid"});
    Entity entity{
        .name = table.text("name", ""),
        .initial = {read_transform(table), read_parent(table), table.flag("visible", true)},
        .path = read_path_use(table),
        .instances = {}};
    if (entity.initial.parent >= std::ssize(scene_.entities)) {
      table.fail("parent", "an entity's parent must come before it in the file.");
    }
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
          {model, read_transform(entry), {entry.vec3("color", {0, 1}, glm::dvec3(1)), 1}});
    }
    if (!table.has("instances")) listed.push_back({.model = model, .transform = {}});

    const Table grid = table.table("grid");
    grid.allow({"count", "spacing"});
    const bool repeated = table.has("grid");
    const glm::ivec3 count = repeated ? grid.ivec3("count", {1, max_objects}) : glm::ivec3(1);
    const glm::dvec3 spacing = repeated ? grid.vec3("spacing", world_m) : glm::dvec3(0);
    count_objects(table,
                  1.0 * count.x * count.y * count.z *
                      static_cast<double>(listed.size() * scene_.models[model].parts.size()));
    std::vector<Instance> instances;
    for (int i = 0; !listed.empty() && i < count.x * count.y * count.z; ++i) {
      const glm::dvec3 cell(i % count.x, i / count.x % count.y, i / count.x / count.y);
      for (Instance instance : listed) {
        instance.transform.pose.position += cell * spacing;
        instances.push_back(instance);
      }
    }
    return instances;
  }

  void read_city(const Table& table) {
    table.allow({"buildings", "seed"});
    const int buildings = table.integer("buildings", {1, 2'000'000}, 100'000);
    add_city(scene_, buildings,
             static_cast<std::uint64_t>(table.integer("seed", {0, INT32_MAX}, 1)));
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
  root.allow({"format", "sun", "sky", "fog", "camera", "model", "path", "entity", "city"});
  return SceneReader(root, file).take();
}

Scene read_scene(const std::filesystem::path& path) {
  if (display::detail::extension_of(path) != ".toml") return scene_of_model(path);
  return parse_scene(
      display::detail::decode_text(display::detail::read_file(path, max_file_bytes), path.string()),
      path);
}

Scene demo_scene() { return parse_scene(built_in_file("demo.toml"), "demo.toml"); }

}  // namespace cupola::runtime
