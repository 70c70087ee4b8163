// Monotone cubic Hermite interpolation: Fritsch and Butland, "A method for constructing local
// monotone piecewise cubic interpolants", 1984. A camera that follows a street stays in it.

#include "cupola/runtime/path.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

namespace cupola::runtime {
namespace {

/// Position in the first column, angles in the second.
using Channels = glm::dmat2x3;

Channels change(const Key& from, const Key& to) {
  glm::dvec3 turn = to.orientation_deg - from.orientation_deg;
  for (int i = 0; i < 3; ++i) turn[i] = std::remainder(turn[i], 360.0);
  return {to.position - from.position, turn};
}

struct Segment {
  Channels slope;
  double duration_s;
};

/// The motion from key `index` to the next, if there is any. A loop that ends where it starts has
/// segments before its first key and after its last.
std::optional<Segment> segment(const Path& path, std::ptrdiff_t index) {
  const std::ptrdiff_t count = std::ssize(path.keys) - 1;
  if (index < 0 || index >= count) {
    const Channels gap = change(path.keys.back(), path.keys.front());
    if (!path.loop || glm::length(gap[0]) + glm::length(gap[1]) > 1e-9) return {};
    index = (index + count) % count;
  }
  const Key& from = path.keys[static_cast<std::size_t>(index)];
  const Key& to = path.keys[static_cast<std::size_t>(index) + 1];
  if (to.cut) return {};
  const double duration_s = to.time_s - from.time_s;
  return Segment{change(from, to) / duration_s, duration_s};
}

/// The velocity at the key between two segments.
Channels velocity(const Segment& own, const std::optional<Segment>& beside) {
  if (!beside) return own.slope;
  const double own_weight = own.duration_s + 2 * beside->duration_s;
  const double other_weight = 2 * own.duration_s + beside->duration_s;
  Channels result(0);
  for (int i = 0; i < 6; ++i) {
    const double a = own.slope[i / 3][i % 3];
    const double b = beside->slope[i / 3][i % 3];
    if (a * b > 0) {
      result[i / 3][i % 3] = (own_weight + other_weight) / (own_weight / a + other_weight / b);
    }
  }
  return result;
}

}  // namespace

display::Pose pose_at(const Path& path, double time_s) {
  const double first_s = path.keys.at(0).time_s;
  const double length_s = path.keys.back().time_s - first_s;
  if (path.loop && length_s > 0 && time_s > first_s) {
    time_s = first_s + std::fmod(time_s - first_s, length_s);
  }
  const auto after = std::ranges::upper_bound(path.keys, time_s, {}, &Key::time_s);
  const Key& from = after == path.keys.begin() ? *after : *(after - 1);
  Channels value(from.position, from.orientation_deg);

  const std::ptrdiff_t index = after - path.keys.begin() - 1;
  const bool between_keys = index >= 0 && after != path.keys.end();
  if (const auto own = between_keys ? segment(path, index) : std::nullopt) {
    const double t = (time_s - from.time_s) / own->duration_s;
    Channels moved = own->slope * t;
    if (path.smooth) {
      moved = own->slope * (t * t * (3 - 2 * t)) +
              velocity(*own, segment(path, index - 1)) * (t * (1 - t) * (1 - t)) -
              velocity(*own, segment(path, index + 1)) * (t * t * (1 - t));
    }
    value += moved * own->duration_s;
  }
  return {value[0], display::rotation_from_degrees(value[1])};
}

}  // namespace cupola::runtime
