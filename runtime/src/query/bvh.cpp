#include "query/bvh.hpp"

#include <algorithm>
#include <span>

namespace cupola::runtime {

std::optional<double> entry(const Ray& ray, const Box& box, double most) {
  double least = 0;
  for (int axis = 0; axis < 3; ++axis) {
    if (ray.along[axis] == 0) {
      if (ray.from[axis] < box.low[axis] || ray.from[axis] > box.high[axis]) return {};
      continue;
    }
    const bool rising = ray.along[axis] > 0;
    least =
        std::max(least, ((rising ? box.low : box.high)[axis] - ray.from[axis]) / ray.along[axis]);
    most = std::min(most, ((rising ? box.high : box.low)[axis] - ray.from[axis]) / ray.along[axis]);
  }
  // The margin is for a box with no thickness, which rounding could turn inside out.
  return least <= most * (1 + 1e-12) ? std::optional(least) : std::nullopt;
}

// Möller and Trumbore, "Fast, Minimum Storage Ray-Triangle Intersection", 1997.
std::optional<double> crossing(const Ray& ray, glm::dvec3 a, glm::dvec3 b, glm::dvec3 c,
                               double most) {
  // Neighbours overlap a little, so that no ray slips between them.
  constexpr double overlap = 1e-5;
  const glm::dvec3 p = glm::cross(ray.along, c - a);
  const glm::dvec3 q = glm::cross(ray.from - a, b - a);
  const glm::dvec3 found =
      glm::dvec3(glm::dot(ray.from - a, p), glm::dot(ray.along, q), glm::dot(c - a, q)) /
      glm::dot(b - a, p);
  if (found.x >= -overlap && found.y >= -overlap && found.x + found.y <= 1 + overlap &&
      found.z >= 0 && found.z <= most)
    return found.z;
  return {};
}

Bvh::Bvh(const std::vector<Box>& boxes) {
  for (std::uint32_t i = 0; i < boxes.size(); ++i) {
    if (boxes[i].low.x <= boxes[i].high.x) items_.push_back(i);
  }
  if (!items_.empty()) nodes_.push_back({{}, 0, static_cast<std::uint32_t>(items_.size())});
  for (std::size_t i = 0; i < nodes_.size(); ++i) {
    const auto [unused, first, count] = nodes_[i];
    const std::span own = std::span(items_).subspan(first, count);
    Box centres;
    for (const std::uint32_t item : own) {
      nodes_[i].box.add(boxes[item].low);
      nodes_[i].box.add(boxes[item].high);
      centres.add(boxes[item].centre());
    }
    if (count <= 4) continue;
    const int axis = centres.longest_axis();
    std::ranges::nth_element(own, own.begin() + count / 2, {},
                             [&](std::uint32_t item) { return boxes[item].centre()[axis]; });
    nodes_[i].first = static_cast<std::uint32_t>(nodes_.size());
    nodes_[i].count = 0;
    nodes_.push_back({{}, first, count / 2});
    nodes_.push_back({{}, first + count / 2, count - count / 2});
  }
}

void Bvh::trace(const Ray& ray, const double& most,
                const std::function<void(std::uint32_t)>& visit) const {
  for (std::vector<std::uint32_t> pending(nodes_.empty() ? 0 : 1); !pending.empty();) {
    const Node& node = nodes_[pending.back()];
    pending.pop_back();
    if (!entry(ray, node.box, most)) continue;
    if (node.count > 0) {
      for (const std::uint32_t item : std::span(items_).subspan(node.first, node.count))
        visit(item);
      continue;
    }
    const bool first_is_nearer =
        glm::dot(nodes_[node.first + 1].box.centre() - nodes_[node.first].box.centre(), ray.along) >
        0;
    pending.insert(pending.end(), {node.first + (first_is_nearer ? 1 : 0),
                                   node.first + (first_is_nearer ? 0 : 1)});
  }
}

}  // namespace cupola::runtime
