#include "planning/survey.hpp"

#include <algorithm>
#include <cmath>

#include "geometry/pixel_angle.hpp"

namespace cupola::display {
namespace {

/// More patches fit tiles more tightly, and make each replanning slower.
constexpr double patches_wanted = 4096;
constexpr std::size_t most_patches = 100'000;
/// The sum of a patch's three edges, in radians.
constexpr float widest_patch = 0.25F;
/// For a pixel with no lit neighbour, and the coarsest that any tile gets.
constexpr float coarsest_pitch = 0.1F;
constexpr float finest_below_median = 4;

float coarser_pitch(glm::vec3 ray, glm::vec3 step_right, glm::vec3 step_down) {
  const float pitch = coarser_angle(ray, step_right, step_down);
  return pitch > 0 ? std::min(pitch, coarsest_pitch) : coarsest_pitch;
}

/// How the target moves for one of the display's own pixels along `axis`.
glm::vec3 step_at(const RayMap& map, glm::ivec2 pixel, int axis) {
  glm::ivec2 offset(0);
  offset[axis] = 1;
  const auto neighbour = [&](glm::ivec2 p) {
    return map.rays.contains(p.x, p.y) && map.rays.at(p.x, p.y).lit() ? p : pixel;
  };
  const glm::ivec2 before = neighbour(pixel - offset);
  const glm::ivec2 after = neighbour(pixel + offset);
  const auto span = static_cast<float>(std::max(1, after[axis] - before[axis]));
  return (map.rays.at(after.x, after.y).target - map.rays.at(before.x, before.y).target) /
         (span * map.stretch[axis]);
}

/// Axes that follow the patch's own rows and columns make the tightest box.
glm::dmat3 frame_of(const Patch& patch) {
  const glm::dvec3 right = glm::normalize(glm::dvec3(patch.step_right));
  const glm::dvec3 down = glm::normalize(glm::dvec3(patch.step_down));
  const glm::dvec3 normal = glm::cross(right, down);
  return glm::length(normal) > 0.05 ? glm::dmat3(right, down, normal) : glm::dmat3(1);
}

void enclose(Patch& patch, const RayMap& map, const std::vector<glm::ivec2>& lit) {
  const glm::mat3 frame = frame_of(patch);
  const glm::mat3 into_frame = glm::inverse(frame);
  glm::vec3 low(0);
  glm::vec3 high(0);
  const auto add = [&](glm::vec3 target) {
    const glm::vec3 local = into_frame * (target - patch.middle);
    low = glm::min(low, local);
    high = glm::max(high, local);
  };
  for (const glm::ivec2 pixel : lit) {
    const glm::vec3 target = map.rays.at(pixel.x, pixel.y).target;
    add(target);
    if (map.chromatic == glm::vec2(1)) continue;
    for (const float scale : {map.chromatic.x, map.chromatic.y})
      add(target * glm::vec3(scale, scale, 1));
  }
  patch.corner = patch.middle + frame * low;
  const glm::vec3 extent = high - low;
  patch.edges = {frame[0] * extent.x, frame[1] * extent.y, frame[2] * extent.z};
}

Patch make_patch(const RayMap& map, PixelRect rect, const std::vector<glm::ivec2>& lit,
                 glm::vec3 origin) {
  const auto lit_nearest = [&](glm::ivec2 wanted) {
    if (map.rays.at(wanted.x, wanted.y).lit()) return wanted;
    return *std::ranges::min_element(lit, {}, [&](glm::ivec2 pixel) {
      const glm::ivec2 gap = pixel - wanted;
      return gap.x * gap.x + gap.y * gap.y;
    });
  };
  const auto pitch_at = [&](glm::ivec2 p) {
    return coarser_pitch(map.rays.at(p.x, p.y).target - origin, step_at(map, p, 0),
                         step_at(map, p, 1));
  };
  const glm::ivec2 middle = lit_nearest(rect.origin + rect.size / 2);
  Patch patch{.pixels = rect,
              .middle = map.rays.at(middle.x, middle.y).target,
              .step_right = step_at(map, middle, 0),
              .step_down = step_at(map, middle, 1)};
  enclose(patch, map, lit);

  float finest = pitch_at(middle);
  for (const glm::ivec2 corner : {glm::ivec2(0, 0), {1, 0}, {0, 1}, {1, 1}}) {
    finest = std::min(finest, pitch_at(lit_nearest(rect.origin + corner * (rect.size - 1))));
  }
  // A squeezed eye gets as many texels as it has pixels. Going by the stretched axis alone would
  // throw away half the detail along the other.
  patch.pitch_scale = finest / pitch_at(middle) * std::sqrt(map.stretch.x * map.stretch.y);
  return patch;
}

/// Adds the patch of `rect`; or, where the map jumps within it, as meshes do at their ragged edges,
/// the patches of its quarters.
void add_patches(Survey& survey, const RayMap& map, PixelRect rect, glm::vec3 origin) {
  std::vector<glm::ivec2> lit;
  lit.reserve(static_cast<std::size_t>(rect.size.x) * static_cast<std::size_t>(rect.size.y));
  for (int y = rect.origin.y; y < rect.origin.y + rect.size.y; ++y) {
    for (int x = rect.origin.x; x < rect.origin.x + rect.size.x; ++x) {
      if (map.rays.at(x, y).lit()) lit.emplace_back(x, y);
    }
  }
  if (lit.empty()) return;
  const Patch patch = make_patch(map, rect, lit, origin);
  const float girth =
      glm::length(patch.edges[0]) + glm::length(patch.edges[1]) + glm::length(patch.edges[2]);
  const bool compact = girth < widest_patch * glm::distance(patch.middle, origin);
  if (compact || lit.size() == 1 || survey.patches.size() > most_patches)
    return survey.patches.push_back(patch);
  const glm::ivec2 half = rect.size / 2;
  for (const glm::ivec2 quarter : {glm::ivec2(0, 0), {1, 0}, {0, 1}, {1, 1}}) {
    add_patches(survey, map, {rect.origin + quarter * half, half + quarter * (rect.size % 2)},
                origin);
  }
}

/// A mesh can have corners where many pixels show almost one point. Detail there is worth nothing,
/// and would set the resolution of a whole tile.
void ignore_degenerate_detail(std::vector<Patch>& patches, glm::vec3 origin) {
  if (patches.empty()) return;
  std::vector<float> pitches;
  pitches.reserve(patches.size());
  for (const Patch& patch : patches) pitches.push_back(needed_pitch(patch, origin));
  const auto median = pitches.begin() + std::ssize(pitches) / 2;
  std::ranges::nth_element(pitches, median);
  const float finest = *median / finest_below_median;
  for (Patch& patch : patches)
    patch.pitch_scale *= std::max(1.0F, finest / needed_pitch(patch, origin));
}

}  // namespace

Survey survey_of(const RayMap& map, glm::dvec3 usual_eye) {
  Survey survey;
  survey.directions = map.directions;
  survey.pixels_lit = static_cast<std::size_t>(std::ranges::count_if(map.rays.pixels, &Ray::lit));
  const int side = std::max(
      1, static_cast<int>(std::sqrt(static_cast<double>(survey.pixels_lit) / patches_wanted)));
  for (int top = 0; top < map.rays.size.y; top += side) {
    for (int left = 0; left < map.rays.size.x; left += side) {
      const glm::ivec2 corner(left, top);
      add_patches(survey, map, {corner, glm::min(map.rays.size - corner, side)},
                  survey.origin(usual_eye));
    }
  }
  ignore_degenerate_detail(survey.patches, survey.origin(usual_eye));
  return survey;
}

float needed_pitch(const Patch& patch, glm::vec3 origin) {
  return patch.pitch_scale *
         coarser_pitch(patch.middle - origin, patch.step_right, patch.step_down);
}

}  // namespace cupola::display
