// From a host's packet to the swap that shows it, on the follower of two nodes at 60 Hz.

#include <csignal>
#include <cstring>
#include <thread>

#include <benchmark/benchmark.h>
#include <nlohmann/json.hpp>

#include "cupola/runtime/recording.hpp"

#include "support/packets.hpp"

namespace cupola::test {
namespace {

void packet_to_swap(benchmark::State& run, bool synchronous) {
  using namespace std::chrono;
  while (run.KeepRunning()) {
    const Scratch scratch;
    // With no outputs, this is the delay that Cupola adds to the time that drawing takes.
    const fs::path rig = scratch.write(
        "rig.toml", with_free_ports("node = [{ name = 'a', address = '127.0.0.1:20401' }, { name = "
                                    "'b', address = '127.0.0.1:20402' }]"));
    const fs::path scene =
        scratch.write("scene.toml", "earth.origin = [0, 0, 0]\nhost.smoothing = false");
    Udp host;
    const std::uint16_t port = free_port();
    Process show(cupola({"run", rig, "--scene", scene, "--headless", "--stats", scratch / "stats",
                         "--record", scratch / "a.rec", "--cigi", Udp::loopback(port),
                         "--cigi-reply", host.address()}));
    std::vector<steady_clock::time_point> sent;
    std::uint32_t frame = 0;
    while (sent.size() < 600) {
      if (synchronous || sent.empty())
        std::memcpy(&frame, &host.receive().at(11) - 3, sizeof(frame));
      if (!synchronous) std::this_thread::sleep_for(microseconds(21'300));
      sent.push_back(steady_clock::now());
      host.send(port, ig_control(frame).str() + entity_control(0, 0, {0, 0, sent.size()}).str());
    }
    kill(show.pid(), SIGINT);
    show.wait();

    runtime::Recording recording(scratch / "a.rec");
    std::vector<double> delays_ms;
    std::size_t shown = 30;
    for (const nlohmann::json& line : statistics(scratch / "stats/b.jsonl")) {
      const double height_m =
          recording.state(recording.index_at(line["time"])).vantage.place.position.y;
      for (; static_cast<double>(shown) + 0.5 < height_m; ++shown)
        delays_ms.push_back(duration<double, std::milli>(nanoseconds(line["presented_ns"]) -
                                                         sent[shown].time_since_epoch())
                                .count());
    }
    std::ranges::sort(delays_ms);
    run.counters["median_ms"] = delays_ms.at(delays_ms.size() / 2);
    run.counters["p99_ms"] = delays_ms.at(delays_ms.size() * 99 / 100);
    run.counters["p99_over_150ms"] = run.counters["p99_ms"] / 150;
  }
}

BENCHMARK_CAPTURE(packet_to_swap, synchronous, true)->Iterations(1)->Unit(benchmark::kSecond);
BENCHMARK_CAPTURE(packet_to_swap, asynchronous, false)->Iterations(1)->Unit(benchmark::kSecond);

}  // namespace
}  // namespace cupola::test
