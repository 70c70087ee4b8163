// Draws each frame of a path with frustum culling and with occlusion culling in turn, so that both
// meet the same machine, and reports the ratio of their median times.

#include <algorithm>
#include <chrono>

#include <benchmark/benchmark.h>

#include "cupola/display/headless_context.hpp"
#include "cupola/runtime/renderer.hpp"
#include "cupola/runtime/simulation.hpp"

#include "support/scratch.hpp"

namespace cupola::runtime {
namespace {

double median(std::vector<double> values) {
  std::ranges::sort(values);
  return values.at(values.size() / 2);
}

struct Contender {
  Contender(const Scene& scene, Culling culling) : renderer(scene, culling) {}

  double draw(display::Output& output, const SceneState& state) {
    const auto start = std::chrono::steady_clock::now();
    renderer.begin_frame(state);
    output.draw(state.viewer.head, [&](const display::TileView& tile) { renderer.draw(tile); });
    display::finish_drawing();
    objects.push_back(static_cast<double>(renderer.objects_drawn()));
    return milliseconds.emplace_back(
        std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start)
            .count());
  }

  Renderer renderer;
  std::vector<double> milliseconds;
  std::vector<double> objects;
};

void street_level(benchmark::State& run, const char* rig_file, double scale, double start_s) {
  display::Rig rig = display::read_rig(test::project_file("configs/rigs") / rig_file);
  rig.outputs[0].size = glm::dvec2(rig.outputs[0].size) * scale;
  const Scene scene = read_scene(test::project_file("configs/scenes/city.toml"));
  const display::HeadlessContext context;
  display::Output output(rig, 0);
  Simulation simulation(scene, rig);
  Contender frustum(scene, Culling::frustum);
  Contender occlusion(scene, Culling::occlusion);
  for (int frame = 0; run.KeepRunning(); ++frame) {
    const SceneState& state = simulation.step(start_s + frame / rig.rate_hz);
    frustum.draw(output, state);
    run.SetIterationTime(occlusion.draw(output, state) / 1000);
  }
  run.counters = {{"frustum_ms", median(frustum.milliseconds)},
                  {"occlusion_ms", median(occlusion.milliseconds)},
                  {"frustum_objects", median(frustum.objects)},
                  {"occlusion_objects", median(occlusion.objects)},
                  {"speedup", median(frustum.milliseconds) / median(occlusion.milliseconds)}};
}

void frames(benchmark::internal::Benchmark* benchmark) {
  benchmark->Iterations(31)->UseManualTime()->Unit(benchmark::kMillisecond);
}

BENCHMARK_CAPTURE(street_level, wall_720p_avenue, "desktop.toml", 1, 0)->Apply(frames);
BENCHMARK_CAPTURE(street_level, wall_720p_side_street, "desktop.toml", 1, 52)->Apply(frames);
BENCHMARK_CAPTURE(street_level, wall_1080p_avenue, "desktop.toml", 1.5, 0)->Apply(frames);
BENCHMARK_CAPTURE(street_level, dome_master_1024, "dome-master.toml", 0.5, 0)->Apply(frames);
BENCHMARK_CAPTURE(street_level, dome_projector_960x600, "dome5.toml", 0.5, 0)->Apply(frames);

}  // namespace
}  // namespace cupola::runtime
