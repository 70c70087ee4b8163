// Replanning for a moving eye, beside building the ray map that it spares.

#include <chrono>
#include <cmath>

#include <benchmark/benchmark.h>

#include "cupola/display/tile_planner.hpp"

#include "support/scratch.hpp"

namespace cupola::display {
namespace {

void replan_4k_projector(benchmark::State& run) {
  using Clock = std::chrono::steady_clock;
  Rig rig = read_rig(test::project_file("configs/rigs/dome5.toml"));
  rig.outputs[0].size = {3840, 2400};
  const auto start = Clock::now();
  const TilePlanner planner(build_ray_map(rig, 0, panes_of(rig.outputs[0]).front()), {0, 0, 0}, 1);
  const auto prepared = Clock::now();
  for (int frame = 0; run.KeepRunning(); ++frame) {
    benchmark::DoNotOptimize(planner.plan({std::sin(frame * 0.01), 0.2, std::cos(frame * 0.01)}));
  }
  run.counters["times_faster_than_rebuilding"] = std::chrono::duration<double>(prepared - start) *
                                                 run.iterations() / (Clock::now() - prepared);
}

BENCHMARK(replan_4k_projector)->Iterations(2000)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace cupola::display
