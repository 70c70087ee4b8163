// The approach on a wall of 1280x720 at each quality, and what paging and light points add to it.

#include <algorithm>
#include <chrono>

#include <benchmark/benchmark.h>

#include "cupola/display/headless_context.hpp"
#include "cupola/runtime/renderer.hpp"
#include "cupola/runtime/simulation.hpp"

#include "support/scratch.hpp"

namespace cupola::runtime {
namespace {

/// The times of `count` frames, `step_s` apart, in order of length. The first is left out.
std::vector<double> frames_ms(const Scene& scene, Quality quality, bool waits, double step_s,
                              int count) {
  using Clock = std::chrono::steady_clock;
  display::Rig rig = display::read_rig(test::project_file("configs/rigs/desktop.toml"));
  if (quality == Quality::low) rig.outputs[0].samples = 1;
  const display::HeadlessContext context;
  display::Output output(rig, 0);
  Renderer renderer(scene, Culling::occlusion, {quality, pixel_angle_of(rig), waits});
  Simulation simulation(scene, rig);
  std::vector<double> times;
  for (int frame = 0; frame <= count; ++frame) {
    const auto start = Clock::now();
    renderer.begin_frame(simulation.step(frame * step_s));
    output.draw({}, [&](const display::TileView& tile) { renderer.draw(tile); });
    display::finish_drawing();
    if (frame > 0)
      times.push_back(std::chrono::duration<double, std::milli>(Clock::now() - start).count());
  }
  std::ranges::sort(times);
  return times;
}

/// From the start to touchdown, paging as in a show.
void approach(benchmark::State& run, Quality quality, int frames) {
  while (run.KeepRunning()) {
    const std::vector<double> times =
        frames_ms(demo_scene(), quality, false, 75.0 / frames, frames);
    run.counters["median_ms"] = times[times.size() / 2];
    run.counters["p95_ms"] = times[times.size() * 95 / 100];
    run.counters["worst_over_median"] = times.back() / times[times.size() / 2];
  }
}

void light_points(benchmark::State& run) {
  const std::string text = test::contents(test::project_file("configs/scenes/approach.toml"));
  const auto median_ms = [&](const char* count) {
    return frames_ms(parse_scene(test::replaced(text, "count = 12000", count), ""), Quality::low,
                     true, 0.02, 21)[10];
  };
  while (run.KeepRunning())
    run.counters["100000_over_1"] = median_ms("count = 100000") / median_ms("count = 1");
}

BENCHMARK_CAPTURE(approach, low, Quality::low, 300)->Iterations(1)->Unit(benchmark::kSecond);
BENCHMARK_CAPTURE(approach, medium, Quality::medium, 30)->Iterations(1)->Unit(benchmark::kSecond);
BENCHMARK_CAPTURE(approach, high, Quality::high, 15)->Iterations(1)->Unit(benchmark::kSecond);
BENCHMARK(light_points)->Name("approach/light_points")->Iterations(1)->Unit(benchmark::kSecond);

}  // namespace
}  // namespace cupola::runtime
