// The JSON Schemas against the readers, and against an outside validator.

#include <fmt/core.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "cupola/display/detail/toml_reader.hpp"
#include "cupola/display/exchange.hpp"
#include "cupola/runtime/scene.hpp"

#include "support/process.hpp"

namespace cupola::test {
namespace {

using display::detail::KeyLog;
using nlohmann::json;
using testing::ElementsAreArray;
using testing::IsSupersetOf;
using Set = std::set<std::string>;

fs::path schema_file(const std::string& kind) {
  return project_file("configs/schemas/" + kind + ".schema.json");
}

void flatten(const json& schema, const std::string& path, std::map<std::string, json>& keys) {
  const json& table = schema.contains("items") ? schema["items"] : schema;
  if (!table.contains("properties")) return;
  EXPECT_EQ(table.at("additionalProperties"), false) << path;
  for (const auto& [key, value] : table["properties"].items()) {
    keys[path + key] = value;
    flatten(value, path + key + '.', keys);
  }
}

Set types_of(const json& key) {
  const json type = key.value("type", json("array"));
  Set types = type.is_array() ? type.get<Set>() : Set{type};
  if (types.contains("number")) types.insert("integer");
  return types;
}

void expect_in_step(const std::string& kind, const KeyLog& log) {
  std::map<std::string, json> keys;
  flatten(json::parse(contents(schema_file(kind))), "", keys);
  for (const std::string& path : log.allowed)
    EXPECT_TRUE(keys.contains(path)) << "the schema lacks " << path;
  for (const auto& [path, key] : keys) {
    SCOPED_TRACE(path);
    EXPECT_TRUE(log.allowed.contains(path)) << "no reader takes it, or no sample has its table";
    EXPECT_TRUE(key.contains("description"));
    if (log.types.contains(path)) {
      EXPECT_THAT(types_of(key), IsSupersetOf(log.types.at(path)));
    }
    if (key.contains("enum") && key["type"] == "string") {
      EXPECT_THAT(key["enum"].get<Set>(),
                  ElementsAreArray(log.choices.contains(path) ? log.choices.at(path) : Set()));
    }
  }
}

Outcome validate(const std::string& kind, const Words& files) {
  return Process(Words{"/usr/bin/python3", "-c",
                       "import json, jsonschema, sys, tomllib\n"
                       "for name in sys.argv[2:]:\n"
                       "  text = json.dumps(tomllib.load(open(name, 'rb')), default=str)\n"
                       "  jsonschema.validate(json.loads(text), json.load(open(sys.argv[1])))",
                       schema_file(kind)} +
                 files)
      .wait();
}

Words shipped(const std::string& kind) {
  Words files;
  for (const fs::directory_entry& file : fs::directory_iterator(project_file("configs/" + kind)))
    files.push_back(file.path());
  return files;
}

/// Every type of view with each of its inner tables, wherever a view can stand.
std::string rig_with_every_table() {
  std::string text = R"(
    sound = {}
    tracker = { protocol = "osc", address = "127.0.0.1:9" }
    node = [{ name = "a" }]
    screen = [{ name = "dome", shape = "sphere", radius = 5 },
      { name = "flat", shape = "plane", lower_left = [0, 0, -1], lower_right = [1, 0, -1], upper_left = [0, 1, -1] },
      { name = "round", shape = "cylinder", radius = 2, bottom = 0, top = 1 },
      { name = "free", shape = "mesh", file = "screen.obj" }]
    [[output]]
    name = "headset"
    type = "xr"
    [[output]]
    name = "monitors"
    type = "monitor_wall"
    size = [8, 8]
    panel = [1, 1]
    center = [0, 0, -1]
  )";
  int count = 0;
  const auto add_view = [&](const std::string& keys) {
    for (const char* inner : {"", "[[output.viewport]]\n"})
      text += fmt::format("[[output]]\nname = 'o{}'\nsize = [8, 8]\n{}{}\n", ++count, inner, keys);
  };
  const char* projector =
      "type = 'projector', screen = 'dome', position = [0, 0, 0], throw_ratio = 1, mirror.center = "
      "[0, 0, -1], mirror.radius = 0.3";
  for (const std::string view :
       {"type = 'wall', lower_left = [0, 0, -1], lower_right = [1, 0, -1], upper_left = [0, 1, -1]",
        "type = 'frustum', horizontal = 60", "type = 'fisheye'", "type = 'equirectangular'",
        "type = 'cylindrical'", "type = 'viewer'", projector}) {
    std::string lines = view;
    for (std::size_t at = 0; (at = lines.find(", ", at)) != std::string::npos; ++at) {
      if (std::isalpha(lines[at + 2]) != 0) lines[at] = '\n';
    }
    add_view(lines);
    add_view("type = 'mpcdi'\nfile = 'flat.xml'\ncontent = { " + view + " }");
  }
  add_view(
      "type = 'mpcdi'\nfile = 'flat.xml'\nyaw = 'standard'\nwarp_values = 'absolute'\nfirst_row = "
      "'top'\ngrid = 'edges'\ncoordinates = 'region'\nup = 'y'");
  add_view(
      fmt::format("type = 'fisheye'\neye = 'left'\nblend = {{ file = '{0}' }}\nmask.file = "
                  "'{0}'\nblack.file = '{0}'\n"
                  "warp = {{ file = 'mesh.data', first_row = 'top', x_range = 'unit' }}",
                  project_file("docs/images/day.jpg").string()));
  return text;
}

TEST(Schemas, TheRigsHasExactlyTheKeysThatItsReadersTake) {
  const Scratch scratch;
  scratch.write("screen.obj", "v 0 0 -1\nv 1 0 -1\nv 0 1 -1\nf 1 2 3\n");
  scratch.write("mesh.data", "2\n2 2\n-1 -1 0 0 1\n1 -1 1 0 1\n-1 1 0 1 1\n1 1 1 1 1\n");
  std::vector<float> corners{0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0};
  scratch.write("warp.pfm", "PF\n2 2\n-1.0\n" + std::string(reinterpret_cast<char*>(corners.data()),
                                                            corners.size() * sizeof(float)));
  scratch.write("flat.xml", R"(<MPCDI profile="2d" geometry="1" version="2.0"><display>
    <buffer id="b" xResolution="8" yResolution="8">
    <region id="r" x="0" y="0" xSize="1" ySize="1" xResolution="8" yResolution="8"/></buffer></display>
    <files><fileset region="r"><geometryWarpFile><path>warp.pfm</path></geometryWarpFile></fileset>
    </files></MPCDI>)");
  const fs::path sample = scratch.write("rig.toml", rig_with_every_table());
  const KeyLog log;
  (void)display::read_rig(sample);
  expect_in_step("rig", log);
  const Outcome valid = validate("rig", shipped("rigs") + Words{sample});
  EXPECT_EQ(valid.status, 0) << valid.err;
  EXPECT_THAT(validate("rig", {scratch.write("bad.toml", "viewer.positon = [0, 0, 0]")}).err,
              testing::HasSubstr("'positon' was unexpected"));
}

TEST(Schemas, TheScenesHasExactlyTheKeysThatItsReadersTake) {
  const Scratch scratch;
  const Words samples{scratch.write("plain.toml", "sun.azimuth = 10"),
                      scratch.write("earth.toml", R"(
    earth = { origin = [40, 10, 0], time = 2026-04-25T18:40:00Z }
    terrain.coast = { bearing = 0, distance = 9000 }
    cloud = [{ base = 900 }]
    city = { buildings = 1 }
    runway = [{ heading = 90 }]
    model = [{ name = "jet", shape = "airliner" }]
    path = [{ name = "still", keys = [{ time = 0 }] }]
    entity = [{ name = "jets", model = "jet", instances = [{ scale = 2 }] }]
    light = [{}, { scatter = { count = 1, radius = 100 } }]
    lamp = [{}]
    emitter = [{ kind = "smoke" }]
    host.components = [{ id = 1, entity = "jets" }]
    tracker = { protocol = "osc", address = "127.0.0.1:9" }
    kind = [{ name = "jet", model = "jet", parts = [{ name = "gear", id = 1 }], light = [{}] }]
    media = [{ file = "none.png", frame = "room", stereo = "none" }]
    overlay = [{ text = "A", frame = "dome" }]
    cue = [{ at = 1, camera.path = "still", cloud = [{ base = 500 }], transport = "play", pattern = "grid" }])")};
  const KeyLog log;
  for (const std::string& sample : samples) (void)runtime::read_scene(sample);
  expect_in_step("scene", log);
  const Outcome valid = validate("scene", shipped("scenes") + samples);
  EXPECT_EQ(valid.status, 0) << valid.err;
  EXPECT_THAT(validate("scene", {scratch.write("bad.toml", "camera.position = [0, 0]")}).err,
              testing::HasSubstr("too short"));
}

}  // namespace
}  // namespace cupola::test
