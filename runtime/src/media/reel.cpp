#include "media/reel.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace cupola::runtime {
namespace {

/// Matroska rounds times to the millisecond, which must not make a frame miss its turn.
constexpr double tolerance_s = 0.0015;
/// To reach further ahead than this, seeking is quicker than decoding.
constexpr double longest_run_s = 2;
constexpr double most_waiting_pixels = 100e6;

constexpr double farthest_behind_s = 30;

}  // namespace

/// The frames of a layer, lap after lap. A failure is a last frame of black.
class Reel::Laps {
 public:
  explicit Laps(const Layer& layer) : layer_(layer) {}

  void seek(double time_s) {
    lap_ = layer_.loop ? std::floor(time_s / layer_.duration_s) : 0;
    latest_s_ = std::clamp(time_s - lap_ * layer_.duration_s, 0.0, layer_.duration_s);
    must_seek_ = true;
    failed_ = false;
  }

  [[nodiscard]] bool has_failed() const { return failed_; }

  std::optional<TimedFrame> next() {
    std::optional<TimedFrame> frame = next_of_lap();
    if (!frame && layer_.loop && !failed_) {
      seek((lap_ + 1.5) * layer_.duration_s);
      latest_s_ = 0;
      frame = next_of_lap();
    }
    if (frame) frame->start_s += lap_ * layer_.duration_s;
    return frame;
  }

 private:
  std::optional<TimedFrame> next_of_lap() {
    if (failed_) return {};
    try {
      if (!source_) source_ = open_frames(*layer_.footage, layer_.duration_s);
      const bool sought = std::exchange(must_seek_, false);
      if (sought) source_->seek(latest_s_);
      std::optional<TimedFrame> frame = source_->next();
      if (!frame && sought) throw std::runtime_error("it is damaged or cut short");
      if (!frame || (layer_.loop && frame->start_s >= layer_.duration_s)) return {};
      latest_s_ = frame->start_s + 1 / layer_.footage->rate_hz;
      return frame;
    } catch (const std::exception& error) {
      failed_ = true;
      source_.reset();
      return TimedFrame{latest_s_, nullptr, layer_.footage->name + ": " + error.what()};
    }
  }

  const Layer& layer_;
  std::unique_ptr<FrameSource> source_;
  double lap_ = 0;
  double latest_s_ = 0;
  bool must_seek_ = true;
  bool failed_ = false;
};

Reel::Reel(const Layer& layer)
    : layer_(layer), thread_([this](const std::stop_token& stop) { decode(stop); }) {}

std::optional<TimedFrame> Reel::frame_at(double position_s, net::Seconds patience) {
  std::unique_lock guard(mutex_);
  const double before_s = std::exchange(wanted_s_, position_s + tolerance_s);
  const double reached_s = std::max(covered_from_s_, frames_.empty() ? 0 : frames_.back().start_s);
  // A decoder that is catching up is left to it, or it would start from the same key frame for
  // ever.
  const double gap_s = wanted_s_ - before_s > longest_run_s ? longest_run_s : farthest_behind_s;
  const bool is_new_lap = layer_.loop && std::floor(wanted_s_ / layer_.duration_s) !=
                                             std::floor(before_s / layer_.duration_s);
  if (wanted_s_ < covered_from_s_ || (failed_ && is_new_lap) ||
      (!ended_ && wanted_s_ > reached_s + gap_s)) {
    frames_.clear();
    restart_s_ = covered_from_s_ = wanted_s_;
    ended_ = failed_ = false;
  }
  drop_past_frames();
  changed_.notify_all();
  // A frame is known to be the right one only once the one after it is.
  if (!changed_.wait_for(guard, patience, [&] {
        return ended_ || (!frames_.empty() && frames_.back().start_s > wanted_s_);
      }))
    return {};
  return frames_.empty() ? TimedFrame{} : frames_.front();
}

void Reel::drop_past_frames() {
  while (frames_.size() > 1 && frames_[1].start_s <= wanted_s_) {
    frames_.pop_front();
    covered_from_s_ = std::max(covered_from_s_, frames_.front().start_s);
  }
}

// No frame waits for this. Its frames count only once it has got past the one that is wanted.
void Reel::retry(Laps& laps, std::unique_lock<std::mutex>& guard, const std::stop_token& stop) {
  laps.seek(wanted_s_);
  for (std::optional<TimedFrame> before; !stop.stop_requested();) {
    guard.unlock();
    std::optional<TimedFrame> frame = laps.next();
    guard.lock();
    if (!frame || laps.has_failed() || !failed_) return;
    if (before && frame->start_s > wanted_s_) {
      frames_ = {*before, *frame};
      covered_from_s_ = std::min(wanted_s_, before->start_s);
      ended_ = failed_ = false;
      return;
    }
    before = std::move(frame);
  }
}

void Reel::decode(const std::stop_token& stop) {
  const glm::dvec2 shape = layer_.footage->shape;
  const auto room =
      static_cast<std::size_t>(std::clamp(most_waiting_pixels / (shape.x * shape.y), 3.0, 12.0));
  Laps laps(layer_);
  std::unique_lock guard(mutex_);
  while (!stop.stop_requested()) {
    if (!changed_.wait_for(guard, stop, std::chrono::seconds(1),
                           [&] { return !ended_ && frames_.size() < room; })) {
      if (failed_ && frames_.size() == 1) retry(laps, guard, stop);
      continue;
    }
    if (const auto restart_s = std::exchange(restart_s_, {})) laps.seek(*restart_s);
    guard.unlock();
    std::optional<TimedFrame> frame = laps.next();
    guard.lock();
    if (restart_s_) continue;
    failed_ = laps.has_failed();
    ended_ = !frame || failed_;
    if (frame) frames_.push_back(std::move(*frame));
    drop_past_frames();
    changed_.notify_all();
  }
}

}  // namespace cupola::runtime
