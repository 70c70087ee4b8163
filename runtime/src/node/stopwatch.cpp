#include "node/stopwatch.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/core.h>

#include "cupola/runtime/desk.hpp"

namespace cupola::runtime {

net::Clock::time_point Stopwatch::add(Phase phase, net::Clock::time_point start) {
  const auto now = net::Clock::now();
  spans_.push_back({phase, false, start, now - start});
  return now;
}

std::vector<Span> Stopwatch::take_for_leader() {
  std::vector<Span> taken = std::exchange(left_over_, {});
  taken.insert(taken.end(), spans_.begin(), spans_.end());
  noted_ = spans_.size();
  taken.resize(to_leader_clock_ ? std::min(taken.size(), max_spans_of_note) : 0);
  for (Span& span : taken) span.start += *to_leader_clock_;
  return taken;
}

PhaseTotals Stopwatch::close(std::optional<net::Clock::duration> to_leader_clock) {
  to_leader_clock_ = to_leader_clock;
  PhaseTotals totals;
  for (const Span& span : spans_) totals.add(span);
  if (noted_ > 0)
    left_over_.assign(spans_.begin() + static_cast<std::ptrdiff_t>(noted_), spans_.end());
  spans_.clear();
  noted_ = 0;

  const auto now = net::Clock::now();
  const double since_ms = net::Seconds(now - std::exchange(closed_, now)).count() * 1000;
  const double share = std::min(1.0, since_ms / 250);
  period_ms_ = since_ms > 1e5 ? 0 : std::lerp(period_ms_, since_ms, period_ms_ > 0 ? share : 1);
  for (std::size_t i = 0; i < phase_names.size(); ++i) {
    usual_.cpu_ms[i] = std::lerp(usual_.cpu_ms[i], totals.cpu_ms[i], share);
    usual_.gpu_ms[i] = std::lerp(usual_.gpu_ms[i], totals.gpu_ms[i], share);
  }
  return totals;
}

std::string Stopwatch::caption(const std::string& node, double sharpness) const {
  std::string text = fmt::format("{:.16}\t{:.1f} Hz\t{:.0f}% size\nms\tCPU\tGPU", node,
                                 period_ms_ > 0 ? 1000 / period_ms_ : 0, 100 * sharpness);
  for (std::size_t i = 0; i < phase_names.size(); ++i)
    text += fmt::format("\n{}\t{:.2f}\t{:.2f}", phase_names[i], usual_.cpu_ms[i], usual_.gpu_ms[i]);
  return text;
}

}  // namespace cupola::runtime
