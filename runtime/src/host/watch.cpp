#include "host/watch.hpp"

#include <utility>

#include <spdlog/spdlog.h>

namespace cupola::runtime {
namespace {

constexpr double silence_s = 1;
/// A synchronous host speaks only once a frame, however long that takes.
constexpr int silent_frames = 3;
constexpr std::size_t most_subjects = 64;

}  // namespace

Watch::~Watch() {
  for (const auto& [what, count] : counts_) {
    if (count > 1) spdlog::info("{}: {} times, {}.", name_, count, what);
  }
}

bool Watch::hear(double time_s) {
  if (!live_) spdlog::info("{}: it is heard{}.", name_, heard_s_ ? " again" : "");
  heard_s_ = time_s;
  frames_unheard_ = 0;
  return !std::exchange(live_, true);
}

void Watch::look(double now_s) {
  if (!live_ || when_silent_.empty() || ++frames_unheard_ <= silent_frames ||
      now_s < *heard_s_ + silence_s)
    return;
  live_ = false;
  spdlog::warn("{}: it has gone silent, so {}.", name_, when_silent_);
}

void Watch::warn(const std::string& what, std::uint64_t times) {
  const bool fits = counts_.size() < most_subjects || counts_.contains(what);
  auto& [subject, count] =
      *counts_.try_emplace(fits ? what : "more is wrong than the log has room for").first;
  if (std::exchange(count, count + times) == 0) spdlog::warn("{}: {}.", name_, subject);
}

void Watch::note(const std::string& what) {
  if (counts_.size() < most_subjects && !counts_.contains(what)) warn(what);
}

void Watch::count_dropped(std::uint64_t total) {
  if (std::exchange(dropped_, total) != total)
    warn("datagrams came faster than they could be read, and the oldest were dropped");
}

}  // namespace cupola::runtime
