#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cupola/runtime/timing.hpp"

namespace cupola::runtime {

/// Gathers the spans of a node's frames, for its statistics, its overlay and the leader's trace.
class Stopwatch {
 public:
  /// Drawing adds its own here.
  [[nodiscard]] std::vector<Span>& spans() { return spans_; }
  /// From `start` until now, which it returns.
  net::Clock::time_point add(Phase phase, net::Clock::time_point start);

  /// Those that no note has had yet, by the leader's clock. None while that is unknown.
  [[nodiscard]] std::vector<Span> take_for_leader();
  /// Ends the frame.
  [[nodiscard]] PhaseTotals close(std::optional<net::Clock::duration> to_leader_clock);

  /// Lines of text, from about the last half second.
  [[nodiscard]] std::string caption(const std::string& node, double sharpness) const;

 private:
  std::vector<Span> spans_;
  std::size_t noted_ = 0;
  std::vector<Span> left_over_;
  std::optional<net::Clock::duration> to_leader_clock_;
  PhaseTotals usual_;
  double period_ms_ = 0;
  net::Clock::time_point closed_;
};

}  // namespace cupola::runtime
