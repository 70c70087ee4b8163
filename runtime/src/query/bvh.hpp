#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "assets/box.hpp"

namespace cupola::runtime {

/// The points `from + t * along`. Since `along` need not be a unit, t keeps its meaning in any
/// frame.
struct Ray {
  glm::dvec3 from{0};
  glm::dvec3 along{0};

  [[nodiscard]] Ray in_frame(const glm::dmat4& frame_from_own) const {
    return {frame_from_own * glm::dvec4(from, 1), frame_from_own * glm::dvec4(along, 0)};
  }
};

/// The least t from 0 to `most` at which the ray is in the box.
[[nodiscard]] std::optional<double> entry(const Ray& ray, const Box& box, double most);

/// The t at which the ray meets the triangle, from either side, if that is from 0 to `most`.
[[nodiscard]] std::optional<double> crossing(const Ray& ray, glm::dvec3 a, glm::dvec3 b,
                                             glm::dvec3 c, double most);

/// A bounding-volume hierarchy over boxes, in doubles, so that it holds at any place on the globe.
class Bvh {
 public:
  explicit Bvh(const std::vector<Box>& boxes = {});

  [[nodiscard]] Box bounds() const { return nodes_.empty() ? Box{} : nodes_.front().box; }

  /// Calls `visit` with each box that the ray enters before `most`, which `visit` may lower.
  void trace(const Ray& ray, const double& most,
             const std::function<void(std::uint32_t)>& visit) const;

 private:
  struct Node {
    Box box;
    std::uint32_t first = 0;  ///< Its items, or for none the first of its two children.
    std::uint32_t count = 0;
  };

  std::vector<Node> nodes_;
  std::vector<std::uint32_t> items_;
};

}  // namespace cupola::runtime
