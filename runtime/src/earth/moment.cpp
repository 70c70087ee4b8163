#include <chrono>
#include <cmath>

#include "cupola/runtime/earth.hpp"

namespace cupola::runtime {
namespace {

constexpr double solar_day_s = 86'400;

/// Takes digits and marks off the front of a text.
class Scanner {
 public:
  explicit Scanner(std::string_view text) : rest_(text) {}

  bool take(std::string_view any) {
    const bool found = !rest_.empty() && any.find(rest_.front()) != std::string_view::npos;
    if (found) rest_.remove_prefix(1);
    return found;
  }
  int number(std::size_t digits, int most) {
    int value = 0;
    for (std::size_t i = 0; i < digits; ++i) {
      const char digit = rest_.empty() ? ' ' : rest_.front();
      sound_ = take("0123456789") && sound_;
      value = value * 10 + (digit - '0');
    }
    sound_ = sound_ && value <= most;
    return value;
  }
  int after(std::string_view mark, int most) {
    sound_ = take(mark) && sound_;
    return number(2, most);
  }
  double clock_s(std::size_t hour_digits) {
    const int hours = number(hour_digits, 23);
    const int minutes = after(":", 59);
    return hours * 3600 + minutes * 60 + (take(":") ? number(2, 60) : 0);
  }
  [[nodiscard]] bool finished() const { return sound_ && rest_.empty(); }

 private:
  std::string_view rest_;
  bool sound_ = true;
};

}  // namespace

double Moment::utc_s(double around_utc_s, double longitude_deg) const {
  if (!time_of_day) return seconds;
  const double ahead_s = longitude_deg / 360 * solar_day_s;
  return std::floor((around_utc_s + ahead_s) / solar_day_s) * solar_day_s + seconds - ahead_s;
}

std::optional<Moment> parse_moment(std::string_view text) {
  Scanner in(text);
  if (const std::size_t colon = text.find(':'); colon == 1 || colon == 2) {
    const double seconds = in.clock_s(colon);
    return in.finished() ? std::optional(Moment{seconds, true}) : std::nullopt;
  }
  const int year = in.number(4, 9999);
  const auto month = static_cast<unsigned>(in.after("-", 12));
  const auto day = static_cast<unsigned>(in.after("-", 31));
  if (!in.take("T ")) return {};
  double seconds = in.clock_s(2);
  if (!in.take("Z")) {
    const bool ahead = in.take("+");
    if (!ahead && !in.take("-")) return {};
    seconds += ahead ? -in.clock_s(2) : in.clock_s(2);
  }
  const auto date = std::chrono::year(year) / std::chrono::month(month) / std::chrono::day(day);
  if (!in.finished() || year < 1 || !date.ok()) return {};
  return Moment{static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count()) *
                    solar_day_s +
                seconds};
}

}  // namespace cupola::runtime
