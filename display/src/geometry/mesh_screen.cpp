// A bounding-volume hierarchy by median split, with the ray-triangle test of Moeller and Trumbore,
// "Fast, minimum storage ray-triangle intersection", 1997.

#include <algorithm>
#include <cmath>
#include <span>

#include "cupola/display/screen.hpp"

namespace cupola::display {
namespace {

using Triangle = MeshScreen::Triangle;
constexpr std::size_t leaf_size = 4;

std::optional<double> hit_triangle(const Triangle& triangle, glm::dvec3 origin,
                                   glm::dvec3 direction) {
  // Neighbours overlap by this much, so that no ray slips between them.
  constexpr double slack = 1e-9;
  const glm::dvec3 first = triangle[1] - triangle[0];
  const glm::dvec3 second = triangle[2] - triangle[0];
  const glm::dvec3 p = glm::cross(direction, second);
  const glm::dvec3 offset = origin - triangle[0];
  const glm::dvec3 q = glm::cross(offset, first);
  const glm::dvec3 found =
      glm::dvec3(glm::dot(offset, p), glm::dot(direction, q), glm::dot(second, q)) /
      glm::dot(first, p);
  if (found.x >= -slack && found.y >= -slack && found.x + found.y <= 1 + slack && found.z > 1e-6)
    return found.z;
  return {};
}

}  // namespace

/// Box 1 holds all the triangles, and boxes 2n and 2n + 1 the two halves of box n's.
struct MeshScreen::Tree {
  std::vector<Triangle> triangles;
  std::vector<std::pair<glm::dvec3, glm::dvec3>> boxes;

  void build(std::size_t box, std::span<Triangle> part) {
    glm::dvec3 low(HUGE_VAL);
    glm::dvec3 high(-HUGE_VAL);
    for (const Triangle& triangle : part) {
      for (const glm::dvec3 corner : triangle) {
        low = glm::min(low, corner);
        high = glm::max(high, corner);
      }
    }
    boxes.resize(std::max(boxes.size(), box + 1));
    boxes[box] = {low - 1e-7, high + 1e-7};
    if (part.size() <= leaf_size) return;
    const glm::dvec3 size = high - low;
    const int axis = size.x >= std::max(size.y, size.z) ? 0 : size.y > size.z ? 1 : 2;
    const std::size_t half = part.size() / 2;
    std::ranges::nth_element(
        part, part.begin() + static_cast<std::ptrdiff_t>(half), {},
        [&](const Triangle& t) { return t[0][axis] + t[1][axis] + t[2][axis]; });
    build(2 * box, part.first(half));
    build(2 * box + 1, part.subspan(half));
  }

  struct Query {
    glm::dvec3 origin;
    glm::dvec3 direction;
    glm::dvec3 inverse;
    double nearest = INFINITY;
  };

  void search(std::size_t box, std::span<const Triangle> part, Query& query) const {
    const glm::dvec3 a = (boxes[box].first - query.origin) * query.inverse;
    const glm::dvec3 b = (boxes[box].second - query.origin) * query.inverse;
    const glm::dvec3 in = glm::min(a, b);
    const glm::dvec3 out = glm::max(a, b);
    if (std::max({in.x, in.y, in.z, 0.0}) > std::min({out.x, out.y, out.z, query.nearest})) return;
    if (part.size() > leaf_size) {
      search(2 * box, part.first(part.size() / 2), query);
      search(2 * box + 1, part.subspan(part.size() / 2), query);
      return;
    }
    for (const Triangle& triangle : part) {
      query.nearest = std::min(
          query.nearest, hit_triangle(triangle, query.origin, query.direction).value_or(INFINITY));
    }
  }
};

MeshScreen::MeshScreen(std::vector<Triangle> triangles) {
  auto tree = std::make_shared<Tree>();
  tree->triangles = std::move(triangles);
  tree->build(1, tree->triangles);
  tree_ = std::move(tree);
}

std::optional<double> MeshScreen::first_hit(glm::dvec3 origin, glm::dvec3 direction) const {
  Tree::Query query{origin, direction, 1.0 / direction};
  tree_->search(1, tree_->triangles, query);
  if (std::isinf(query.nearest)) return {};
  return query.nearest;
}

std::vector<glm::dvec3> MeshScreen::spread(int count) const {
  const auto area_of = [](const Triangle& t) {
    return glm::length(glm::cross(t[1] - t[0], t[2] - t[0]));
  };
  double total = 0;
  for (const Triangle& triangle : tree_->triangles) total += area_of(triangle);
  std::vector<glm::dvec3> points;
  double area = 0;
  for (const Triangle& triangle : tree_->triangles) {
    area += area_of(triangle);
    while (static_cast<double>(points.size()) + 0.5 < area / total * count) {
      // The R2 sequence, folded into the triangle.
      glm::dvec2 at = glm::fract(0.5 + static_cast<double>(points.size()) *
                                           glm::dvec2(0.7548776662, 0.5698402910));
      if (at.x + at.y > 1) at = 1.0 - at;
      points.push_back(triangle[0] + at.x * (triangle[1] - triangle[0]) +
                       at.y * (triangle[2] - triangle[0]));
    }
  }
  return points;
}

}  // namespace cupola::display
