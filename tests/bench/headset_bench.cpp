// The walls' rate beside a leading headset whose runtime is running, paused and killed.

#include <csignal>
#include <thread>

#include <benchmark/benchmark.h>

#include "support/monado.hpp"
#include "support/troupe.hpp"

namespace cupola::test {
namespace {

void walls_beside_a_headset(benchmark::State& run) {
  while (run.KeepRunning()) {
    const Monado monado;
    const Troupe troupe(3);
    troupe.scratch.write(
        "rig.toml",
        contents(troupe.rig()) + "\n[[output]]\nname = 'headset'\ntype = 'xr'\nresolution = 0.1\n");
    const Process show(
        Monado::client(Words{"run", troupe.rig(), "--scene", troupe.scene()} + troupe.options()),
        monado.environment());
    if (!show.logs("through EGL") || !troupe.all_in_lock())
      return run.SkipWithError("it did not start");
    for (const auto& [name, signal] : {std::pair<std::string, int>("running", SIGCONT),
                                       {"paused", SIGSTOP},
                                       {"killed", SIGKILL}}) {
      const std::size_t first = troupe.presented(1).size();
      monado.signal(signal);
      std::this_thread::sleep_for(std::chrono::seconds(5));
      const std::vector<Presented> frames = troupe.presented(1);
      double stall_ms = 0;
      for (std::size_t i = first + 1; i < frames.size(); ++i)
        stall_ms = std::max(stall_ms, frames[i].at_ms - frames[i - 1].at_ms);
      run.counters[name + "_over_60hz"] = static_cast<double>(frames.size() - 1 - first) /
                                          (frames.back().at_ms - frames[first].at_ms) * 1000 / 60;
      run.counters[name + "_stall_ms"] = stall_ms;
    }
  }
}

BENCHMARK(walls_beside_a_headset)->Iterations(1)->Unit(benchmark::kSecond);

}  // namespace
}  // namespace cupola::test
