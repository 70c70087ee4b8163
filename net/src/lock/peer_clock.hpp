#pragma once

#include <optional>

#include "wire/messages.hpp"

namespace cupola::net {

/// Another node's clock, measured from the heartbeats as NTP does. It keeps the exchange with the
/// shortest round trip, whose error is at most half of that.
class PeerClock {
 public:
  /// What to send at `now` by this node's clock.
  [[nodiscard]] Echo echo(Nanoseconds now) const { return {now, last_sent_, now - last_heard_}; }

  void hear(const Echo& echo, Nanoseconds now) {
    last_sent_ = echo.sent;
    last_heard_ = now;
    if (!echo.answers) return;
    const Nanoseconds trip = now - *echo.answers - echo.held;
    // Two crystals may drift apart by 100 parts in a million, so an old measurement loses worth.
    if (offset_ && trip > trip_ + 2 * (now - measured_) / 10'000) return;
    offset_ = echo.sent + trip / 2 - now;
    trip_ = trip;
    measured_ = now;
  }

  /// What to add to this node's clock to have the other's.
  [[nodiscard]] std::optional<Nanoseconds> offset() const { return offset_; }

 private:
  std::optional<Nanoseconds> last_sent_;
  Nanoseconds last_heard_{0};
  std::optional<Nanoseconds> offset_;
  Nanoseconds trip_{0};
  Nanoseconds measured_{0};
};

}  // namespace cupola::net
