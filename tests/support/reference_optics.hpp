#pragma once

#include <functional>
#include <optional>
#include <ostream>
#include <string>
#include <vector>

#include <glm/glm.hpp>

// Displays worked out from the conventions in docs/rig.md, sharing no code with the product:
// rotations are written out as matrices, and screens are met by bisection, not by formula.
namespace cupola::test {

struct ReferenceOutput {
  std::string name;
  std::string keys;     ///< The output's keys, but for its name, size and stereo.
  std::string screens;  ///< Any [[screen]] that it needs.
  glm::ivec2 size{0};
  /// The unit direction from `eye` to what `uv` shows.
  std::function<std::optional<glm::dvec3>(glm::dvec2 uv, glm::dvec3 eye)> ray;

  /// A rig of this output alone. `viewer` holds the keys of [viewer].
  [[nodiscard]] std::string rig(const std::string& viewer,
                                const std::string& stereo = "none") const;

  friend std::ostream& operator<<(std::ostream& out, const ReferenceOutput& output) {
    return out << output.name;
  }
};

/// Every type of output and screen, with tilt, roll, skew and lens shift.
[[nodiscard]] std::vector<ReferenceOutput> reference_outputs();

[[nodiscard]] glm::dmat3 reference_rotation(double yaw_deg, double pitch_deg, double roll_deg);

/// How many pixels of a picture of `size` lie between `uv` and the place whose ray is `seen`.
/// Nothing at the edge of the lit area.
[[nodiscard]] std::optional<double> pixels_off(const ReferenceOutput& output, glm::ivec2 size,
                                               glm::dvec2 uv, glm::dvec3 eye, glm::dvec3 seen);

}  // namespace cupola::test
