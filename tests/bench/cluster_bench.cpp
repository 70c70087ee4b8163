// What each fault costs a show of four real processes at 60 Hz, with TLS, in network namespaces.
// Every figure comes from the nodes' own statistics, and stands beside the longest gap between two
// frames in the quiet second before.

#include <algorithm>
#include <csignal>
#include <thread>

#include <benchmark/benchmark.h>

#include "support/troupe.hpp"

namespace cupola::test {
namespace {

using namespace std::chrono_literals;

/// The node that is never touched.
constexpr std::size_t witness = 2;

double now_ms() {
  return std::chrono::duration<double, std::milli>(
             std::chrono::steady_clock::now().time_since_epoch())
      .count();
}

/// Between two of the witness's frames, from `since_ms` until now.
double longest_gap_ms(const Troupe& troupe, double since_ms) {
  const auto lines = troupe.presented(witness);
  double longest = 0;
  for (std::size_t i = 1; i < lines.size(); ++i) {
    if (lines[i].at_ms > since_ms) longest = std::max(longest, lines[i].at_ms - lines[i - 1].at_ms);
  }
  return longest;
}

struct Trial {
  void expect(bool recovered) const {
    if (!recovered) throw std::runtime_error("the cluster did not recover");
  }

  /// From `since_ms` until the witness presents a frame with all four.
  [[nodiscard]] double time_to_lock_ms(double since_ms) const {
    expect(troupe.all_in_lock());
    const auto lines = troupe.presented(witness);
    return std::ranges::find_if(
               lines,
               [&](const Presented& line) { return line.at_ms > since_ms && line.nodes == 4; })
               ->at_ms -
           since_ms;
  }

  Network network{4};
  Troupe troupe{4, &network};
};

enum class Harm { kill, freeze, cut };

void settle(Trial& trial, benchmark::State& run) {
  trial.expect(trial.troupe.start_all());
  const double began_ms = now_ms();
  std::this_thread::sleep_for(1s);
  run.counters["quiet_gap_ms"] = longest_gap_ms(trial.troupe, began_ms);
}

void fault(benchmark::State& run, std::size_t victim, Harm harm) {
  while (run.KeepRunning()) {
    Trial trial;
    settle(trial, run);
    const double harmed_ms = now_ms();
    if (harm == Harm::cut) {
      trial.network.partition({victim});
    } else {
      trial.troupe.signal(victim, harm == Harm::kill ? SIGKILL : SIGSTOP);
    }
    std::this_thread::sleep_for(2s);
    run.counters["stall_ms"] = longest_gap_ms(trial.troupe, harmed_ms);

    const double mended_ms = now_ms();
    if (harm == Harm::cut) trial.network.heal();
    if (harm == Harm::freeze) trial.troupe.signal(victim, SIGCONT);
    if (harm == Harm::kill) trial.troupe.start(victim);
    run.counters["back_in_lock_ms"] = trial.time_to_lock_ms(mended_ms);
    run.counters["stall_on_return_ms"] = longest_gap_ms(trial.troupe, mended_ms);
    trial.expect(trial.troupe.inconsistency(harm == Harm::cut).empty());
  }
}

/// A node joins that lacks a model of 256 MB, nearly all of it unused.
void fetch(benchmark::State& run) {
  while (run.KeepRunning()) {
    Trial trial;
    const Scratch& scratch = trial.troupe.scratch;
    scratch.write("big.mtl", "newmtl m\nmap_Kd big.png\n");
    scratch.write("big.png", std::string(std::size_t{256} << 20, 'x'));
    scratch.write("big.obj", "mtllib big.mtl\nusemtl m\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    scratch.write(trial.troupe.scene(), replaced(light_scene_text, "model = [",
                                                 "model = [{ name = 'big', file = 'big.obj' }, "));
    settle(trial, run);
    trial.troupe.signal(3, SIGKILL);
    trial.expect(trial.troupe.in_lock({0, 1, 2}));
    const double began_ms = now_ms();
    trial.troupe.start(3, Words{});
    run.counters["back_in_lock_ms"] = trial.time_to_lock_ms(began_ms);
    run.counters["stall_ms"] = longest_gap_ms(trial.troupe, began_ms);
  }
}

void edit(benchmark::State& run) {
  while (run.KeepRunning()) {
    Trial trial;
    settle(trial, run);
    const std::string before = trial.troupe.last(witness).edition;
    const double began_ms = now_ms();
    trial.troupe.scratch.write(trial.troupe.scene(), replaced(light_scene_text, "0.8", "0.2"));
    trial.expect(eventually([&] { return trial.troupe.last(witness).edition != before; }));
    run.counters["on_show_ms"] = now_ms() - began_ms;
    trial.expect(trial.troupe.all_in_lock());
    run.counters["stall_ms"] = longest_gap_ms(trial.troupe, began_ms);
  }
}

/// One thread opens connections to the leader as fast as it can, and sends garbage on half of them.
void strangers(benchmark::State& run) {
  while (run.KeepRunning()) {
    Troupe troupe(4);
    if (!troupe.start_all()) return run.SkipWithError("no cluster");
    const std::string rig = contents(troupe.rig());
    const auto port =
        static_cast<std::uint16_t>(std::stoi(rig.substr(rig.find("127.0.0.1:") + 10)));
    const double quiet_ms = now_ms();
    std::this_thread::sleep_for(2s);
    run.counters["quiet_gap_ms"] = longest_gap_ms(troupe, quiet_ms);
    const double began_ms = now_ms();
    int count = 0;
    for (std::deque<Socket> open; count < 10'000 && now_ms() < began_ms + 2000; ++count) {
      if (open.emplace_back().connect_to(port) && count % 2 == 0)
        open.back().send(std::string(500, '\x16'));
      if (open.size() > 500) open.pop_front();
    }
    run.counters["connections"] = count;
    run.counters["stall_ms"] = longest_gap_ms(troupe, began_ms);
  }
}

void skew(benchmark::State& run) {
  while (run.KeepRunning()) {
    Trial trial;
    settle(trial, run);
    std::this_thread::sleep_for(3s);
    std::vector<double> skews;
    std::vector<double> errors;
    for (const Presented& line : trial.troupe.presented(witness)) {
      if (line.skew_ms) skews.push_back(std::abs(*line.skew_ms));
      if (line.clock_error_ms) errors.push_back(std::abs(*line.clock_error_ms));
    }
    for (auto [name, values] : {std::pair("skew_ms", skews), {"clock_error_ms", errors}}) {
      std::ranges::sort(values);
      run.counters[name] = values.at(values.size() / 2);
    }
  }
}

void five_trials(benchmark::internal::Benchmark* bench) {
  bench->Iterations(1)->Repetitions(5)->ReportAggregatesOnly()->Unit(benchmark::kSecond);
  bench->ComputeStatistics("worst",
                           [](const std::vector<double>& all) { return std::ranges::max(all); });
}

BENCHMARK_CAPTURE(fault, follower_killed, 3, Harm::kill)->Apply(five_trials);
BENCHMARK_CAPTURE(fault, follower_frozen, 3, Harm::freeze)->Apply(five_trials);
BENCHMARK_CAPTURE(fault, follower_cut_off, 3, Harm::cut)->Apply(five_trials);
BENCHMARK_CAPTURE(fault, leader_killed, 0, Harm::kill)->Apply(five_trials);
BENCHMARK_CAPTURE(fault, leader_frozen, 0, Harm::freeze)->Apply(five_trials);
BENCHMARK_CAPTURE(fault, leader_cut_off, 0, Harm::cut)->Apply(five_trials);
BENCHMARK(fetch)->Name("cluster/fetch")->Apply(five_trials);
BENCHMARK(edit)->Name("cluster/edit")->Apply(five_trials);
BENCHMARK(strangers)->Name("cluster/strangers")->Apply(five_trials);
BENCHMARK(skew)->Name("cluster/skew")->Apply(five_trials);

}  // namespace
}  // namespace cupola::test
