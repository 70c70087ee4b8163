#pragma once

#include <algorithm>
#include <cmath>
#include <functional>

#include <glm/glm.hpp>

namespace cupola::runtime {

/// Along the axes of its frame. It starts empty.
struct Box {
  glm::dvec3 low{HUGE_VAL};
  glm::dvec3 high{-HUGE_VAL};

  void add(glm::dvec3 point) {
    low = glm::min(low, point);
    high = glm::max(high, point);
  }
  [[nodiscard]] glm::dvec3 centre() const { return (low + high) / 2.0; }
  [[nodiscard]] int longest_axis() const {
    const glm::dvec3 size = high - low;
    return size.x >= std::max(size.y, size.z) ? 0 : size.y > size.z ? 1 : 2;
  }
};

/// Whether any of a box of the world may show in some view.
using IsInView = std::function<bool(const Box&)>;

/// The box that holds all of `box` once `matrix` has moved it.
[[nodiscard]] inline Box transformed(const Box& box, const glm::dmat4& matrix) {
  Box result;
  for (int i = 0; i < 8 && box.low.x <= box.high.x; ++i)
    result.add(matrix *
               glm::dvec4(glm::mix(box.low, box.high, glm::bvec3(i & 1, i & 2, i & 4)), 1));
  return result;
}

}  // namespace cupola::runtime
