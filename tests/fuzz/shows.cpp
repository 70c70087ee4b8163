#include <fstream>

#include <sys/mman.h>

#include "cupola/display/detail/file_scope.hpp"
#include "cupola/runtime/recording.hpp"
#include "cupola/runtime/simulation.hpp"

#include "content/bundle_bytes.hpp"
#include "fuzz/target.hpp"
#include "recording/format.hpp"
#include "recording/player.hpp"

namespace cupola::test {
namespace {

using namespace runtime;
using Input = std::span<const std::byte>;

const std::string indoor_scene = R"(format = 1
sun = { azimuth = 20, elevation = 30, color = [1, 1, 1], shadows = true }
sky = { zenith = [0, 0, 1], horizon = [1, 1, 1], ground = [0, 0, 0] }
fog.visibility = 900
camera = { position = [0, 2, 12], parent = "cart", speed = 3 }
model = [{ name = "crate", shape = "box", color = [1, 0, 0], opacity = 0.5 },
         { name = "tree", shape = "card", billboard = "upright" }]
path = [{ name = "slide", loop = true, keys = [{ time = 0, position = [-6, 0, 0] },
  { time = 4, position = [2, 0, 0], orientation = [90, 0, 0] }, { time = 8, cut = true }] }]
entity = [{ name = "cart", model = "crate", path = "slide", scale = 2 },
  { model = "tree", parent = "cart", instances = [{ position = [1, 0, 0], color = [0, 1, 0] }], grid = { count = [2, 1, 1], spacing = [1, 1, 1] } }]
light = [{ parent = "cart", period = 1, flash = 0.1, sequence = 0.2, grid = { count = [1, 1, 3], spacing = [0, 0, 5] } }]
lamp = [{ position = [0, 3, 0], intensity = 50, beam = 40 }]
emitter = [{ kind = "smoke", parent = "cart", rate = 2, life = 3, size = [1, 2] }]
cue = [{ at = 1, fade = 2, brightness = 0.5, camera = { path = "slide" } }, { at = 3, seek = 6 }, { at = 7, transport = "pause" }]
)";

const std::string outdoor_scene = R"(format = 1
earth = { origin = [47, 8, 400], time = 2027-01-05T15:10:00Z, time_rate = 60 }
terrain = { relief = 90, seed = 2, coast = { bearing = 90, distance = 800 } }
wind = { from = 270, speed = 5 }
cloud = [{ base = 900, top = 1200, cover = 0.4 }]
camera.path = "final"
path = [{ name = "final", keys = [{ time = 0, geodetic = [46.9, 8, 900] }, { time = 9, geodetic = [47, 8, 410] }] }]
model = [{ name = "jet", shape = "box" }]
kind = [{ name = "jet", model = "jet", cigi = 3, dis = "1.2", light = [{ component = 1 }] }]
host = { cigi = "127.0.0.1:8004", view = 1, dis_timeout = 5 }
media = [{ name = "film", file = "absent.png", layout = "cube", playing = false }]
cue = [{ name = "dusk", at = 2, fade = 3, time = "18:30", fog = { ground = { top = 450, visibility = 200 } }, play = "film" },
  { name = "away", at = 6, fade = 2, camera = { geodetic = [-33.9, 18.4, 2500] } }]
)";

const std::string change_sample = R"(cue = "dusk"
fade = 2
seek = 1.5
transport = "play"
brightness = 0.5
blackout = false
pattern = "grid"
time = 2027-01-05T15:10:00Z
time_rate = 10
fog.visibility = 500
wind = { from = 10, speed = 5 }
precipitation = { rain = 0.5 }
cloud = [{ base = 900 }]
stars = false
camera = { position = [1, 2, 3], orientation = [4, 5, 6] }
play = "film"
from = 2
)";

std::string_view text_in(Input bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

/// It can open no file.
Scene scene_from(std::string_view text) {
  const display::detail::FileScope nothing{display::detail::FileScope::StandIns()};
  return parse_scene(text, "/nowhere/a.toml");
}

/// Leads some seconds of a show, with the commands in its second frame, and has a node follow.
SceneState lead(const Scene& scene, std::span<const Command> commands = {}) {
  static const display::Rig rig;
  Simulation simulation(scene, rig);
  SceneState followed;
  for (const double time_s : {0.0, 1.5, 2.5, 6.5, 100.0}) {
    SceneState state =
        simulation.step(time_s, {}, commands.first(time_s == 1.5 ? commands.size() : 0));
    round_motion(followed, state);
    apply_delta(followed, encode_delta(followed, state));
    if (hash_of(followed) != hash_of(state)) throw std::logic_error("the follower differs");
  }
  return followed;
}

void feed_scene(Input bytes) {
  std::optional<Scene> scene;
  try {
    scene = scene_from(text_in(bytes));
  } catch (const display::InputError&) {
    return;
  }
  (void)lead(*scene);
}

void feed_change(Input bytes) {
  static const Scene scene = scene_from(outdoor_scene);
  Command command;
  try {
    command = parse_change(text_in(bytes), scene);
  } catch (const display::InputError&) {
    return;
  }
  (void)lead(scene, {&command, 1});
}

SceneState busy_state(double time_s) {
  SceneState state;
  state.time_s = time_s;
  state.entities.resize(3);
  state.entities[1] = {{{{time_s, 2, 3}, display::rotation_from_degrees({time_s, 0, 0})}}, 0};
  state.actors = {
      {.id = 2, .transform = state.entities[1].transform},
      {.id = static_cast<std::uint64_t>(time_s) + 5, .parts = {{.node = 1, .pose = {}}}}};
  if (time_s > 1) std::swap(state.actors[0], state.actors[1]);
  state.conditions.rain = time_s / 10;
  state.show.layers.resize(1);
  state.show.adjustments.resize(1);
  state.shared.assign(4, static_cast<std::byte>(time_s));
  return state;
}

/// Whatever a node takes on, it must be able to pass on as the next leader.
void pass_on(const SceneState& state) {
  (void)place_entities(state);
  SceneState joined;
  apply_delta(joined, encode_delta({}, state));
  if (hash_of(joined) != hash_of(state)) throw std::logic_error("the snapshot differs");
}

void feed_delta(Input bytes) {
  SceneState state = busy_state(1);
  try {
    apply_delta(state, bytes);
  } catch (const std::runtime_error&) {
    if (state != busy_state(1)) throw std::logic_error("a refused delta has changed the state");
    return;
  }
  pass_on(state);
}

/// A recording's records without their checksums, which no fuzzer could guess.
std::string bare_records() {
  net::Bytes bytes;
  net::detail::ByteWriter out(bytes);
  net::Bytes scene{std::byte{0}};
  net::detail::ByteWriter scene_out(scene);
  put_bundle(scene_out, {"/a.toml", {{"/a.toml", {{}, 4}}}, 1});
  out.put(recording::Tag::scene);
  out.put_list(scene);
  for (const int frame : {1, 2}) {
    net::Bytes payload = encode_delta(frame == 1 ? SceneState() : busy_state(1), busy_state(frame));
    payload.insert(payload.begin(), sizeof(std::uint64_t), std::byte{0});
    out.put(frame == 1 ? recording::Tag::key : recording::Tag::delta);
    out.put_list(payload);
  }
  return std::string(text_in(bytes));
}

void feed_recording(Input bytes) {
  static const std::string path = "/proc/self/fd/" + std::to_string(memfd_create("recording", 0));
  std::ofstream file(path, std::ios::binary);
  file << recording::magic << text_in(std::as_bytes(std::span(&recording::version, 1)));
  try {
    for (net::detail::ByteReader in(bytes); !in.at_end();) {
      const auto tag = in.get<recording::Tag>();
      file << text_in(recording::framed(tag, in.get_list<net::Bytes>()));
    }
  } catch (const net::detail::Malformed&) {
    file << text_in(bytes.last(std::min<std::size_t>(bytes.size(), 3)));
  }
  file.close();
  try {
    Recording recording(path);
    Player player(recording, recording.time_s(0), 1, false);
    for (const double clock_s : {0.0, 1.0, 1e6}) pass_on(player.step(clock_s, {}));
    pass_on(recording.state(0));
  } catch (const display::InputError&) {
    return;
  }
}

}  // namespace

std::vector<Target> show_targets() {
  const auto delta = [](const SceneState& before) {
    return std::string(text_in(encode_delta(before, busy_state(2))));
  };
  return {{"scene", {indoor_scene, outdoor_scene}, feed_scene},
          {"change", {change_sample}, feed_change},
          {"delta", {delta(busy_state(1)), delta({})}, feed_delta},
          {"recording", {bare_records()}, feed_recording}};
}

}  // namespace cupola::test
