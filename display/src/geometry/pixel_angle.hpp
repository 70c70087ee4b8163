#pragma once

#include <cmath>

#include <glm/glm.hpp>

namespace cupola::display {

/// The angle that a pixel spans along its coarser axis, when it shows the end of `ray` and that
/// moves by these steps to the next pixels: the larger singular value of the map to angles.
template <typename T>
[[nodiscard]] T coarser_angle(glm::vec<3, T> ray, glm::vec<3, T> step_right,
                              glm::vec<3, T> step_down) {
  const auto a = glm::cross(ray, step_right);
  const auto b = glm::cross(ray, step_down);
  const T mean = (glm::dot(a, a) + glm::dot(b, b)) / 2;
  const T skew = glm::length(glm::vec<2, T>(glm::dot(a, a) - mean, glm::dot(a, b)));
  return std::sqrt(mean + skew) / glm::dot(ray, ray);
}

}  // namespace cupola::display
