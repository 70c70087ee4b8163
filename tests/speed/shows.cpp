// The rows that run the program itself.

#include <csignal>
#include <thread>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "speed/report.hpp"
#include "support/troupe.hpp"

namespace cupola::speed {
namespace {

using namespace std::chrono_literals;
using test::Words;
using test::operator+;  // NOLINT(misc-unused-using-decls): it joins words below.

}  // namespace

// Each node of a site has a machine to itself, so here one draws and the other four are absent.
void start_up(Bench& bench) {
  const test::Scratch scratch;
  const auto rig = scratch.write(
      "rig.toml", "cluster.start_wait = 0\n" + test::with_free_ports(test::contents(
                                                   test::project_file("configs/rigs/dome5.toml"))));
  for (const auto& [name, scene] :
       {std::pair("the city", Words{"--scene", test::project_file("configs/scenes/city.toml")}),
        {"the demo at low quality", Words{"--quality=low"}}}) {
    Row row{fmt::format("Start to first frame, 1920x1200 projector, {}", name),
            "s",
            {},
            {},
            at_most(2)};
    Samples drawing;
    for (int run = 0; run <= bench.repeats; ++run) {
      const std::chrono::duration<double> began =
          std::chrono::steady_clock::now().time_since_epoch();
      const test::Outcome outcome =
          test::run_cupola(Words{"run", rig, "--node=front", "--headless", "--frames=1", "--stats",
                                 scratch / "stats", "--cache", scratch / "cache"} +
                           scene);
      if (outcome.status != 0) throw std::runtime_error(outcome.err);
      const nlohmann::json line = test::statistics(scratch / "stats/front.jsonl").back();
      if (run == 0) continue;
      row.over.push_back(line.at("presented_ns").get<double>() / 1e9 - began.count());
      drawing.push_back(line.at("frame_ms").get<double>() / 1000);
    }
    row.facts["of which drawing the frame"] = median(drawing);
    bench.add(std::move(row));
  }
}

// Node "a" leads throughout and "b" follows. "c" is killed and started again every half minute.
void soak(Bench& bench) {
  test::Troupe troupe(3);
  troupe.scratch.write(troupe.rig(),
                       "rate = 5\ncluster.node_timeout = 2\n" + test::contents(troupe.rig()));
  const Words demo{"--quality=low"};
  for (std::size_t node = 0; node < 3; ++node) troupe.start(node, demo);
  if (!troupe.all_in_lock()) throw std::runtime_error("the nodes do not start");
  std::array<Samples, 2> memory_mb;
  const auto rounds = static_cast<int>(bench.soak_minutes * 2);
  for (int round = 0; round < rounds; ++round) {
    std::this_thread::sleep_for(25s);
    for (std::size_t node = 0; node < 2; ++node)
      memory_mb.at(node).push_back(test::resident_mb(troupe[node].pid()));
    troupe.signal(2, round % 2 == 0 ? SIGKILL : SIGTERM);
    std::this_thread::sleep_for(5s);
    troupe.start(2, demo);
  }
  if (!troupe.all_in_lock() || !troupe.inconsistency().empty())
    throw std::runtime_error("the nodes are not in lock");

  // The first laps fill the terrain's slots.
  const std::string length = fmt::format("{:g} minutes of the demo: ", bench.soak_minutes);
  for (std::size_t node = 0; node < 2; ++node) {
    const Samples settled(memory_mb.at(node).begin() + rounds / 6, memory_mb.at(node).end());
    bench.add({length + (node == 0 ? "leader's" : "follower's") + " memory, most over least",
               "MB",
               {std::ranges::max(settled)},
               {std::ranges::min(settled)},
               at_most(1.05),
               {{"after half a minute", memory_mb.at(node).front()}, {"rejoins", rounds}}});
  }
  const std::vector<nlohmann::json> lines = test::statistics(troupe.scratch / "stats/a.jsonl");
  Samples frames_ms;
  Samples paging_ms;
  for (const nlohmann::json& line : std::span(lines).subspan(5)) {
    frames_ms.push_back(line.at("draw_ms"));
    paging_ms.push_back(line.at("cpu_ms").value("paging", 0.0));
  }
  const double usual_ms = median(frames_ms);
  bench.add({length + "a usual frame with the worst paging",
             "ms",
             {usual_ms + std::ranges::max(paging_ms)},
             {usual_ms},
             at_most(3),
             {{"frames", static_cast<double>(frames_ms.size())},
              {"over 3 times the median from any cause",
               static_cast<double>(
                   std::ranges::count_if(frames_ms, [&](double ms) { return ms > 3 * usual_ms; }))},
              {"the worst over the median", std::ranges::max(frames_ms) / usual_ms}}});
}

}  // namespace cupola::speed
