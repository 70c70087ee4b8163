#pragma once

#include <algorithm>
#include <chrono>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace cupola::speed {

/// One value from each repeat.
using Samples = std::vector<double>;

[[nodiscard]] inline double median(Samples values) {
  std::ranges::sort(values);
  return values.at(values.size() / 2);
}

template <typename Action>
[[nodiscard]] double milliseconds_of(Action action) {
  const auto start = std::chrono::steady_clock::now();
  action();
  return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start)
      .count();
}

struct Target {
  enum class Kind { at_least, at_most } kind;
  double value;
};

[[nodiscard]] constexpr Target at_least(double value) { return {Target::Kind::at_least, value}; }
[[nodiscard]] constexpr Target at_most(double value) { return {Target::Kind::at_most, value}; }

/// Its result is `over` divided by `under`, repeat by repeat, or `over` itself if there is no
/// other.
struct Row {
  std::string name;
  std::string unit;
  Samples over;
  Samples under{};
  std::optional<Target> target{};
  std::map<std::string, double> facts{};
};

struct Bench {
  int repeats = 5;
  double soak_minutes = 30;
  std::filesystem::path pictures;
  std::vector<Row> rows;

  /// Prints it at once.
  void add(Row row);
  void write_json(const std::filesystem::path& file) const;

  /// Takes the two in turn, so that both meet the same machine.
  void compare(Row row, auto over, auto under) {
    for (int i = 0; i < repeats; ++i) {
      row.over.push_back(over());
      row.under.push_back(under());
    }
    add(std::move(row));
  }
};

void against_the_peer(Bench& bench);
void culling(Bench& bench);
void tiles(Bench& bench);
void stereo(Bench& bench);
void scale(Bench& bench);
void frame_lock(Bench& bench);
void entities(Bench& bench);
void start_up(Bench& bench);
void soak(Bench& bench);

}  // namespace cupola::speed
