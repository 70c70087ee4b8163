#include "node/slow_watch.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

namespace cupola::runtime {
namespace {

constexpr std::chrono::seconds window{2};
constexpr std::chrono::seconds repeat_interval{30};
/// The share of the window that its late frames must fill.
constexpr double worth_a_warning = 0.5;

}  // namespace

std::optional<std::string> SlowWatch::see(const std::string& slowest, net::Seconds took,
                                          net::Seconds period, net::Clock::time_point now) {
  // The first frame, in which shaders are compiled, does not count.
  if (!window_start_) window_start_ = now;
  if (took > period && now > *window_start_) {
    ++late_[slowest].frames;
    late_[slowest].took += took;
  }
  const net::Seconds span = now - *window_start_;
  if (span < window) return {};
  window_start_ = now;
  const auto late = std::exchange(late_, {});
  const auto worst =
      std::ranges::max_element(late, {}, [](const auto& entry) { return entry.second.took; });
  if (worst == late.end() || worst->second.took < span * worth_a_warning ||
      now < quiet_until_[worst->first]) {
    return {};
  }
  quiet_until_[worst->first] = now + repeat_interval;
  return fmt::format(
      "node \"{}\" is slow: it takes {:.0f} ms over a frame, and the rate allows {:.1f} ms.",
      worst->first, worst->second.took.count() * 1000 / worst->second.frames,
      period.count() * 1000);
}

}  // namespace cupola::runtime
