#include <algorithm>
#include <cmath>
#include <numbers>

#include "cupola/display/preview.hpp"

#include "preview/audience_view.hpp"

namespace cupola::display {
namespace {

using std::numbers::pi;

/// One thing that fills more of the view than this is too close to take in.
constexpr double widest_deg = 30;
/// How many degrees of clear cone it is worth to turn one degree away from forward.
constexpr double cost_of_turning = 0.15;
constexpr int map_side = 360;

/// The direction at a pixel of a fisheye picture of the whole sphere, centred on forward.
glm::dvec3 direction_at(int x, int y) {
  const glm::dvec2 angles = (glm::dvec2(x + 0.5, map_side - y - 0.5) / (map_side / 2.0) - 1.0) * pi;
  const double off_axis = glm::length(angles);
  return {angles * (std::sin(off_axis) / off_axis), -std::cos(off_axis)};
}

}  // namespace

Focus focus_of(const Rig& rig) {
  const AudienceView sphere{
      .low = glm::dvec2(-pi), .high = glm::dvec2(pi), .size = glm::ivec2(map_side)};
  Image<char> lit(sphere.size, 0);
  for (const OutputSpec& output : rig.outputs) {
    for (const Viewport& viewport : output.viewports) {
      throw_picture(viewport, rig.viewer, sphere,
                    [&](glm::ivec2 pixel, glm::dvec2, double) { lit.at(pixel.x, pixel.y) = 1; });
    }
  }

  std::vector<glm::dvec3> rim;
  std::vector<glm::dvec3> candidates;
  for (int y = 1; y + 1 < map_side; ++y) {
    for (int x = 1; x + 1 < map_side; ++x) {
      if (lit.at(x, y) == 0) continue;
      const int lit_beside =
          lit.at(x - 1, y) + lit.at(x + 1, y) + lit.at(x, y - 1) + lit.at(x, y + 1);
      (lit_beside == 4 ? candidates : rim).push_back(direction_at(x, y));
    }
  }
  if (candidates.empty() && !rim.empty()) return {rim.front(), 0.5};

  Focus best;
  double best_score = -360;
  const auto degrees_of = [](double cosine) {
    return glm::degrees(std::acos(std::min(cosine, 1.0)));
  };
  for (const glm::dvec3 candidate : candidates) {
    const double penalty = cost_of_turning * degrees_of(-candidate.z);
    if (widest_deg - penalty <= best_score) continue;
    double nearest = -1;
    for (const glm::dvec3 edge : rim) nearest = std::max(nearest, glm::dot(candidate, edge));
    const double clear_deg = std::min(widest_deg, degrees_of(nearest));
    if (clear_deg - penalty > best_score) {
      best_score = clear_deg - penalty;
      best = {candidate, clear_deg};
    }
  }
  // The map has no pixel on its axes, and most rigs are symmetric about them.
  constexpr double one_pixel = 2 * pi / map_side;
  for (const int axis : {0, 1}) {
    if (std::abs(best.direction[axis]) < one_pixel) best.direction[axis] = 0;
  }
  best.direction = glm::normalize(best.direction);
  return best;
}

}  // namespace cupola::display
