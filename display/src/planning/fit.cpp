#include <algorithm>
#include <cmath>
#include <limits>

#include "planning/layout.hpp"

namespace cupola::display {
namespace {

constexpr float infinity = std::numeric_limits<float>::infinity();
/// Bicubic filtering reads texel centres up to this far from the point sampled.
constexpr double margin_texels = 1.6;
/// The tangent of 80 degrees. No useful tile is wider.
constexpr float widest_tangent = 5.67F;
/// Bounds memory when the eye all but touches the screen, where a few pixels would ask for any
/// density at all.
constexpr double most_texels_per_pixel = 8;

/// A rectangle in the plane z = -1 of a view.
struct Bounds {
  glm::vec2 low{infinity};
  glm::vec2 high{-infinity};
};

Bounds project(const Patch& patch, glm::vec3 origin, const glm::mat3& room_from_view) {
  const glm::vec3 corner = (patch.corner - origin) * room_from_view;
  const glm::vec3 a = patch.edges[0] * room_from_view;
  const glm::vec3 b = patch.edges[1] * room_from_view;
  const glm::vec3 c = patch.edges[2] * room_from_view;
  Bounds bounds;
  for (const glm::vec3 offset : {glm::vec3(0), a, b, a + b, c, a + c, b + c, a + b + c}) {
    const glm::vec3 view = corner + offset;
    if (view.z >= 0) return {glm::vec2(-infinity), glm::vec2(infinity)};
    const glm::vec2 tangents = glm::vec2(view) * (-1 / view.z);
    bounds = {glm::min(bounds.low, tangents), glm::max(bounds.high, tangents)};
  }
  return bounds;
}

/// Joins neighbours in a row, so that the warp pass draws few rectangles.
void serve(std::vector<PixelRect>& runs, const PixelRect& rect) {
  if (!runs.empty() && runs.back().size.y == rect.size.y &&
      runs.back().origin + glm::ivec2(runs.back().size.x, 0) == rect.origin) {
    runs.back().size.x += rect.size.x;
  } else {
    runs.push_back(rect);
  }
}

void add_tile(Fit& fit, const Survey& survey, const Group& group, glm::dvec3 eye) {
  const glm::vec3 origin = survey.origin(eye);
  Tile& tile = fit.tiles.emplace_back();
  Bounds all;
  float texel = 1;
  for (const std::uint32_t index : group.patches) {
    const Patch& patch = survey.patches[index];
    const Bounds bounds = project(patch, origin, group.room_from_view);
    all = {glm::min(all.low, bounds.low), glm::max(all.high, bounds.high)};
    // A square texel of side s at tangents t spans at most s / sqrt(1 + t.t) radians.
    const glm::vec2 nearest = glm::clamp(glm::vec2(0), bounds.low, bounds.high);
    texel =
        std::min(texel, needed_pitch(patch, origin) * std::sqrt(1 + glm::dot(nearest, nearest)));
    serve(tile.serves, patch.pixels);
  }

  const glm::dvec2 low = glm::clamp(all.low, -widest_tangent, widest_tangent);
  const glm::dvec2 high = glm::clamp(all.high, -widest_tangent, widest_tangent);
  const glm::dvec2 extent = high - low;
  const double most_texels = most_texels_per_pixel * static_cast<double>(survey.pixels_lit);
  const glm::dvec2 to_fit = extent / (glm::dvec2(group.capacity) - 2 * margin_texels - 1e-6);
  const double side = std::max({static_cast<double>(texel), to_fit.x, to_fit.y,
                                std::sqrt(extent.x * extent.y / most_texels)});
  const glm::dvec2 wanted = extent / static_cast<double>(texel) + 2 * margin_texels;
  fit.texels += wanted.x * wanted.y;
  fit.whole = fit.whole && glm::vec2(low) == all.low && glm::vec2(high) == all.high;
  fit.sharp = fit.sharp && side == texel;

  tile.size = glm::ceil(extent / side + 2 * margin_texels);
  tile.capacity = group.capacity;
  const glm::dvec2 middle = (low + high) / 2.0;
  const glm::dvec2 half = glm::dvec2(tile.size) * (side / 2);
  tile.frustum = {.eye = eye,
                  .room_from_view = group.room_from_view,
                  .left = middle.x - half.x,
                  .right = middle.x + half.x,
                  .bottom = middle.y - half.y,
                  .top = middle.y + half.y};
}

}  // namespace

Fit fit_layout(const Survey& survey, const Layout& layout, glm::dvec3 eye) {
  Fit fit;
  for (const Group& group : layout) add_tile(fit, survey, group, eye);
  return fit;
}

}  // namespace cupola::display
