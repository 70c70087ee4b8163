#include "preview/audience_view.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <vector>

#include "cupola/display/preview.hpp"

namespace cupola::display {
namespace {

using std::numbers::pi;
using Kind = AudienceView::Kind;

/// Corners are snapped to integers, so that neighbouring triangles share no pixel and miss none.
constexpr std::int64_t subpixels = 256;

std::vector<glm::dvec3> all_lit_directions(const Rig& rig) {
  std::vector<glm::dvec3> directions;
  for (const OutputSpec& output : rig.outputs) {
    const std::vector<glm::dvec3> own = lit_directions(output, rig.viewer);
    directions.insert(directions.end(), own.begin(), own.end());
  }
  return directions;
}

/// For a pole that leans only forward or back.
glm::dmat3 tilted_to(glm::dvec3 pole) { return {{1, 0, 0}, pole, glm::cross({1, 0, 0}, pole)}; }

AudienceView choose_lens(const Rig& rig, const std::vector<glm::dvec3>& directions) {
  if (const auto dome = dome_of(rig)) {
    const glm::dvec3 pole = dome->room_from_dome[1];
    const glm::dvec3 sideways =
        std::abs(pole.x) < 0.99 ? glm::dvec3(1, 0, 0) : glm::dvec3(0, 0, pole.x);
    const glm::dvec3 up = glm::normalize(glm::cross(sideways, pole));
    return {Kind::fisheye, glm::dmat3(glm::cross(pole, up), up, -pole)};
  }
  const bool narrow = std::ranges::all_of(directions, [](glm::dvec3 d) { return d.z < -0.5; });
  return {narrow ? Kind::perspective : Kind::panorama};
}

struct Corner {
  glm::i64vec2 at;
  glm::dvec3 carried;  ///< u, v and the range.
};

/// Twice the signed area of the triangle a, b, p.
std::int64_t edge(glm::i64vec2 a, glm::i64vec2 b, glm::i64vec2 p) {
  return (b.x - a.x) * (p.y - a.y) - (b.y - a.y) * (p.x - a.x);
}

/// Of the two triangles along an edge, which run along it in opposite directions, one owns it.
bool inside(glm::i64vec2 a, glm::i64vec2 b, glm::i64vec2 p) {
  const std::int64_t side = edge(a, b, p);
  return side > 0 || (side == 0 && (a.y > b.y || (a.y == b.y && a.x < b.x)));
}

void rasterise(Corner a, Corner b, Corner c, glm::ivec2 size, const Landing& landing) {
  if (edge(a.at, b.at, c.at) < 0) std::swap(b, c);
  const auto area = static_cast<double>(edge(a.at, b.at, c.at));
  const glm::i64vec2 low = glm::min(a.at, glm::min(b.at, c.at)) / subpixels;
  const glm::i64vec2 high = glm::max(a.at, glm::max(b.at, c.at)) / subpixels;
  // So wide a triangle straddles the place where the lens cuts the sphere of directions open.
  if (area == 0 || glm::length(glm::dvec2(high - low)) > 2 + std::max(size.x, size.y) / 8.0) return;
  const glm::ivec2 first = glm::max(glm::ivec2(low), 0);
  const glm::ivec2 last = glm::min(glm::ivec2(high), size - 1);
  for (int y = first.y; y <= last.y; ++y) {
    for (int x = first.x; x <= last.x; ++x) {
      const glm::i64vec2 p = glm::i64vec2(x, y) * subpixels + subpixels / 2;
      if (!inside(a.at, b.at, p) || !inside(b.at, c.at, p) || !inside(c.at, a.at, p)) continue;
      const glm::dvec3 shares(edge(b.at, c.at, p), edge(c.at, a.at, p), edge(a.at, b.at, p));
      const glm::dvec3 carried = glm::dmat3(a.carried, b.carried, c.carried) * shares / area;
      landing({x, y}, carried, carried.z);
    }
  }
}

}  // namespace

std::optional<glm::dvec2> AudienceView::through_lens(glm::dvec3 direction) const {
  const glm::dvec3 view = direction * room_from_view;
  if (lens == Kind::panorama) return glm::radians(glm::dvec2(degrees_toward(view)));
  const glm::dvec2 across(view);
  const double off_axis = glm::length(across);
  if (lens == Kind::fisheye) {
    return off_axis > 0 ? across * (std::atan2(off_axis, -view.z) / off_axis) : across;
  }
  if (-view.z <= 0.01 * off_axis) return {};
  return across / -view.z;
}

std::optional<Dome> dome_of(const Rig& rig) {
  const glm::dvec3 seat = rig.viewer.pose.position;
  for (const OutputSpec& output : rig.outputs) {
    for (const Viewport& viewport : output.viewports) {
      const auto* fisheye = std::get_if<Fisheye>(&viewport.optics);
      if (fisheye != nullptr)
        return Dome{fisheye->dome ? fisheye->dome->centre : seat, fisheye->room_from_dome};
      const auto* projector = std::get_if<Projector>(&viewport.optics);
      const auto* sphere = projector != nullptr ? std::get_if<Sphere>(&projector->screen) : nullptr;
      if (sphere != nullptr) return Dome{sphere->centre(), tilted_to(sphere->pole())};
    }
  }
  // A calibration does not say what shape its screen is. One that is mostly overhead is a dome.
  const auto is_calibrated = [](const OutputSpec& output) {
    return std::ranges::any_of(output.viewports,
                               [](const Viewport& it) { return it.warp || it.blend; });
  };
  if (std::ranges::none_of(rig.outputs, is_calibrated)) return {};
  const std::vector<glm::dvec3> directions = all_lit_directions(rig);
  glm::dvec3 sum(0);
  for (const glm::dvec3 direction : directions) sum += direction;
  if (!(sum.y > 0.35 * static_cast<double>(directions.size()))) return {};
  return Dome{seat, tilted_to(glm::normalize(glm::dvec3(0, sum.y, sum.z)))};
}

AudienceView audience_view(const Rig& rig, int long_side) {
  const std::vector<glm::dvec3> directions = all_lit_directions(rig);
  AudienceView view = choose_lens(rig, directions);
  glm::dvec2 low(pi);
  glm::dvec2 high(-pi);
  double radius = 0;
  for (const glm::dvec3 direction : directions) {
    const glm::dvec2 at = view.through_lens(direction).value_or(glm::dvec2(0));
    low = glm::min(low, at);
    high = glm::max(high, at);
    radius = std::max(radius, glm::length(at));
  }
  if (view.lens == Kind::fisheye) low = -(high = glm::dvec2(radius));
  if (high.x > low.x && high.y > low.y) {
    view.low = low;
    view.high = high;
  }
  const glm::dvec2 extent = view.high - view.low;
  view.size = glm::max(glm::round(extent * (long_side / std::max(extent.x, extent.y))), 1.0);
  return view;
}

void throw_picture(const Viewport& viewport, const Head& head, const AudienceView& view,
                   const Landing& landing) {
  const glm::dvec2 scale = glm::dvec2(view.size) / (view.high - view.low) * double{subpixels};
  const auto corner_at = [&](glm::dvec2 uv) -> std::optional<Corner> {
    const auto sight = sight_of(viewport, head, uv);
    const auto at = sight ? view.through_lens(*sight) : std::nullopt;
    if (!at) return {};
    return Corner{glm::round(glm::dvec2(at->x - view.low.x, view.high.y - at->y) * scale),
                  {uv, glm::length(*sight)}};
  };
  const int cells = std::clamp(std::max(view.size.x, view.size.y) / 2, 128, 2048);
  std::vector<std::optional<Corner>> above;
  std::vector<std::optional<Corner>> row;
  for (int y = 0; y <= cells; ++y) {
    row.clear();
    for (int x = 0; x <= cells; ++x) row.push_back(corner_at(glm::dvec2(x, y) / (cells * 1.0)));
    for (std::size_t x = 1; x < above.size(); ++x) {
      if (!above[x] || !row[x - 1]) continue;
      if (above[x - 1]) rasterise(*above[x - 1], *above[x], *row[x - 1], view.size, landing);
      if (row[x]) rasterise(*above[x], *row[x], *row[x - 1], view.size, landing);
    }
    std::swap(above, row);
  }
}

}  // namespace cupola::display
