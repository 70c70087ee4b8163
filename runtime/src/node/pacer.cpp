#include "node/pacer.hpp"

#include <algorithm>
#include <cmath>

namespace cupola::runtime {

Pacer::Pacer(double rate_hz, bool yields_to_vsync)
    : period_s_(1 / rate_hz), interval_s_(period_s_ * (yields_to_vsync ? 0.995 : 1)) {}

double Pacer::start_frame(double now_s) {
  if (!first_s_) {
    first_s_ = now_s;
    due_s_ = now_s + interval_s_;
    return 0;
  }
  due_s_ = (now_s > due_s_ + interval_s_ / 2 ? now_s : due_s_) + interval_s_;
  const double real_periods = (now_s - *first_s_) / period_s_;
  const bool on_time = std::abs(real_periods - (periods_ + 1)) < 1.5;
  periods_ = on_time ? periods_ + 1 : std::max(periods_, std::round(real_periods));
  return periods_ * period_s_;
}

}  // namespace cupola::runtime
