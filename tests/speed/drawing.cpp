// The rows in which Cupola is measured against itself.

#include <set>

#include <fmt/core.h>
#include <malloc.h>
#include <unistd.h>

#include "cupola/display/tile_planner.hpp"

#include "speed/flight.hpp"
#include "support/process.hpp"

namespace cupola::speed {
namespace {

using runtime::Culling;

void compare(Bench& bench, Row row, Flight& over, Flight& under) {
  bench.compare(
      std::move(row), [&] { return over.frame_ms(); }, [&] { return under.frame_ms(); });
}

/// The same shapes, unlit, each in a colour that is its number.
runtime::Scene numbered(runtime::Scene scene) {
  scene.conditions.visibility_m = 0;
  scene.environment.sun = scene.environment.zenith = scene.environment.horizon =
      scene.environment.ground = glm::dvec3(0);
  for (runtime::Model& model : scene.models) {
    for (runtime::Material& material : model.materials)
      material = {.shading = runtime::Shading::unlit};
    for (runtime::Mesh& mesh : model.meshes) {
      for (runtime::Vertex& vertex : mesh.vertices) vertex.colour = glm::vec4(1);
    }
  }
  int number = 0;
  for (runtime::Instance& instance : scene.entities.back().instances) {
    ++number;
    instance.tint = {glm::vec3(glm::ivec3(number, number >> 8, number >> 16) & 255) / 255.0F, 1};
  }
  return scene;
}

void count_hidden(Bench& bench, const runtime::Scene& city) {
  display::Rig rig = shipped_rig("desktop");
  rig.outputs[0].samples = 1;
  const runtime::Scene scene = numbered(city);
  const Route route = along_the_street(city);
  Flight all(rig, scene, route, Culling::frustum, display::Signal::measurement);
  Flight culled(rig, scene, route, Culling::occlusion, display::Signal::measurement);
  Row row{"Hidden objects that are culled, round the drive", "%", {}, {}, at_least(98)};
  for (int frame = 0; frame < 135 * 60; frame += 9 * 60) {
    for (int before = 3; before >= 0; --before) culled.draw(frame - before);
    all.draw(frame);
    std::set<int> seen{0};
    for (const glm::vec4 pixel : all.output().read_measurement().pixels) {
      const glm::ivec3 code = glm::round(glm::vec3(pixel) * 255.0F);
      seen.insert(code.r | code.g << 8 | code.b << 16);
    }
    row.over.push_back(100 * (all.objects_drawn() - culled.objects_drawn()) /
                       (all.objects_drawn() - static_cast<double>(seen.size() - 1)));
  }
  bench.add(std::move(row));
}

double shaded_over_lit(const display::Rig& rig, std::size_t output, const display::Pane& pane) {
  const display::TilePlanner planner(display::build_ray_map(rig, output, pane),
                                     rig.viewer.pose.position);
  double shaded = 0;
  for (const display::Tile& tile : planner.plan(rig.viewer.pose.position))
    shaded += 1.0 * tile.size.x * tile.size.y;
  return shaded / static_cast<double>(planner.pixels_lit());
}

double resident_mb() {
  malloc_trim(0);
  return test::resident_mb(getpid());
}

}  // namespace

void culling(Bench& bench) {
  const runtime::Scene city = city_of(100'000);
  const Route straight_down = [](int frame) {
    return runtime::Pose{{4000, 1500, 4000 - frame}, display::rotation_from_degrees({0, -90, 0})};
  };
  const auto row = [&](const std::string& name, const display::Rig& rig, const Route& route,
                       std::optional<Target> target) {
    Flight frustum(rig, city, route, Culling::frustum);
    Flight occlusion(rig, city, route);
    Row made{name, "ms", {}, {}, target, occlusion.profile()};
    (void)frustum.frame_ms();
    made.facts["objects drawn"] = occlusion.objects_drawn();
    made.facts["objects in the frustum"] = frustum.objects_drawn();
    target ? compare(bench, made, occlusion, frustum) : compare(bench, made, frustum, occlusion);
  };
  row("Occlusion over frustum, where nothing is hidden", shipped_rig("desktop"), straight_down,
      at_most(1.1));
  row("Frustum over occlusion, street, 1280x720", shipped_rig("desktop"), along_the_street(city),
      {});
  row("Frustum over occlusion, street, 1024 dome master", shipped_rig("dome-master", 0.5),
      along_the_street(city), {});
  count_hidden(bench, city);
}

void tiles(Bench& bench) {
  const display::Rig dome = shipped_rig("dome5");
  Samples projectors;
  for (std::size_t i = 0; i < dome.outputs.size(); ++i)
    projectors.push_back(shaded_over_lit(dome, i, display::panes_of(dome.outputs[i]).front()));
  bench.add({"Pixels shaded over lit, the worst of five dome projectors",
             "",
             {std::ranges::max(projectors)},
             {},
             at_most(1.35),
             {{"the best", std::ranges::min(projectors)}}});
  const display::Rig master = shipped_rig("dome-master");
  const double whole = shaded_over_lit(master, 0, display::panes_of(master.outputs[0]).front());
  bench.add({"Pixels shaded over lit, dome master", "", {whole}, {}, at_most(1.5)});
  Samples parts;
  const glm::ivec2 size = master.outputs[0].size / 4;
  parts.reserve(16);
  for (int i = 0; i < 16; ++i)
    parts.push_back(shaded_over_lit(
        master, 0,
        display::panes_of(master.outputs[0], {size * glm::ivec2(i % 4, i / 4), size}).front()));
  bench.add({"Pixels shaded over lit, its worst sixteenth",
             "",
             {std::ranges::max(parts)},
             {},
             at_most(1.5),
             {{"the median", median(parts)}, {"the best", std::ranges::min(parts)}}});
}

void stereo(Bench& bench) {
  const auto row = [&](const std::string& name, display::Rig rig, const runtime::Scene& scene,
                       const Route& route) {
    Flight mono(rig, scene, route);
    // Each eye has as many pixels as mono has.
    rig.outputs[0].stereo = display::Stereo::quad_buffer;
    Flight both(rig, scene, route);
    Row made{name, "ms", {}, {}, at_most(1.9), both.profile()};
    (void)mono.frame_ms();
    compare(bench, made, both, mono);
  };
  const runtime::Scene city = city_of(100'000);
  row("Stereo over mono, street, 1280x720", shipped_rig("desktop"), city, along_the_street(city));
  const runtime::Scene demo = runtime::demo_scene();
  row("Stereo over mono, the demo, 320x180", shipped_rig("desktop", 0.25), demo, [&](int frame) {
    return runtime::Simulation(demo, {}).step(30 + frame / 60.0).vantage.place;
  });
}

void scale(Bench& bench) {
  struct Loaded {
    explicit Loaded(int buildings) : scene(city_of(buildings)) {}
    runtime::Scene scene;
    Flight flight{shipped_rig("desktop"), scene, along_the_street(scene)};
  };
  Row time{"1,000,000 over 100,000 buildings: loading", "ms", {}, {}, at_most(11)};
  Row memory{"1,000,000 over 100,000 buildings: memory", "MB", {}, {}, at_most(11)};
  std::optional<Loaded> large;
  std::optional<Loaded> small;
  const auto load = [](std::optional<Loaded>& city, int buildings, Samples& times, Samples& sizes) {
    city.reset();
    const double before_mb = resident_mb();
    times.push_back(milliseconds_of([&] { city.emplace(buildings); }));
    sizes.push_back(resident_mb() - before_mb);
  };
  small.emplace(100);
  for (int i = 0; i < bench.repeats; ++i) {
    load(large, 1'000'000, time.over, memory.over);
    load(small, 100'000, time.under, memory.under);
  }
  Row frame{"1,000,000 over 100,000 buildings: frame",
            "ms",
            {},
            {},
            at_most(1.5),
            large->flight.profile()};
  (void)small->flight.frame_ms();
  compare(bench, frame, large->flight, small->flight);
  bench.add(time);
  bench.add(memory);
}

}  // namespace cupola::speed
