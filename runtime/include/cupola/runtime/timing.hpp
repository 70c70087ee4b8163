#pragma once

#include <array>
#include <cstdint>
#include <string_view>
#include <vector>

#include "cupola/net/member.hpp"

namespace cupola::runtime {

/// The parts of a node's frame, in order. Those from `cull` to `warp` come round for each tile.
enum class Phase : std::uint8_t {
  simulate,
  apply,
  media,
  prepare,
  paging,
  shadows,
  cull,
  opaque,
  pyramid,
  sky,
  blended,
  layers,
  warp,
  finish,
  wait,
  swap
};

constexpr std::array<std::string_view, 16> phase_names{
    "simulate", "apply", "media",   "prepare", "paging", "shadows", "cull", "opaque",
    "pyramid",  "sky",   "blended", "layers",  "warp",   "finish",  "wait", "swap"};

struct Span {
  Phase phase = Phase::simulate;
  bool on_gpu = false;
  net::Clock::time_point start;
  net::Clock::duration length{0};
};

/// Milliseconds in each phase.
struct PhaseTotals {
  std::array<double, phase_names.size()> cpu_ms{};
  std::array<double, phase_names.size()> gpu_ms{};

  void add(const Span& span) {
    (span.on_gpu ? gpu_ms : cpu_ms)[static_cast<std::size_t>(span.phase)] +=
        net::Seconds(span.length).count() * 1000;
  }
};

/// Times the phases of drawing, on the CPU and by the GPU's own clock. It belongs to one context.
class Profiler {
 public:
  Profiler() = default;
  Profiler(const Profiler&) = delete;
  Profiler& operator=(const Profiler&) = delete;
  ~Profiler();

  /// Ends the phase before, if there is one.
  void enter(Phase phase);
  /// Ends the last phase and appends the frame's spans. The GPU must have finished, so that reading
  /// its clocks is no stall.
  void collect(std::vector<Span>& spans);

 private:
  std::vector<std::pair<Phase, net::Clock::time_point>> marks_;
  std::vector<unsigned> queries_;
};

}  // namespace cupola::runtime
