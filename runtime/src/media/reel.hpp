#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

#include "cupola/net/member.hpp"
#include "cupola/runtime/show.hpp"

#include "media/footage.hpp"

namespace cupola::runtime {

/// Decodes a moving layer a few frames ahead, on a thread of its own. Which frame belongs to a
/// position follows from the file alone, and never from how it was reached.
class Reel {
 public:
  /// `layer` must outlive this.
  explicit Reel(const Layer& layer);

  /// Nothing if it is not decoded within `patience`. Past the end it is the last, or it loops.
  [[nodiscard]] std::optional<TimedFrame> frame_at(double position_s, net::Seconds patience);

 private:
  class Laps;
  void decode(const std::stop_token& stop);
  void retry(Laps& laps, std::unique_lock<std::mutex>& guard, const std::stop_token& stop);
  void drop_past_frames();

  const Layer& layer_;
  std::mutex mutex_;
  std::condition_variable_any changed_;
  /// These times run on through each lap of a loop.
  std::deque<TimedFrame> frames_;
  double wanted_s_ = 0;
  double covered_from_s_ = HUGE_VAL;
  std::optional<double> restart_s_;
  bool ended_ = true;
  bool failed_ = false;  ///< It has ended early, and is tried again in the background.
  std::jthread thread_;
};

}  // namespace cupola::runtime
