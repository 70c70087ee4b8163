#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <variant>
#include <vector>

#include "cupola/display/image.hpp"

namespace cupola::display {

/// What a calibration says of one place in an output.
struct WarpSample {
  /// The `uv` of the rendered picture to show there; or, for `MeasuredPoints`, a point of the room.
  glm::vec3 source{0};
  float brightness = 1;  ///< Multiplies the encoded colour, as warp meshes have it.
};

/// A calibration: from `uv` in the output to what is shown there.
class Warp {
 public:
  struct Node {
    glm::vec2 uv{0};
    WarpSample sample;
  };
  using Triangle = std::array<std::uint32_t, 3>;

  /// Linear over each triangle. Where triangles overlap the last one counts, and one with a
  /// negative brightness at a corner is left out. Throws `std::length_error` if they overlap
  /// absurdly.
  Warp(std::vector<Node> nodes, std::vector<Triangle> triangles);

  /// Bilinear over a regular grid of at least 2x2, which runs from edge to edge or else has its
  /// samples at the `centres` of cells. Nothing is interpolated across a sample whose x is NaN.
  Warp(FloatImage grid, bool centres);

  [[nodiscard]] std::optional<WarpSample> at(glm::dvec2 uv) const;

 private:
  struct Mesh {
    std::vector<Node> nodes;
    std::vector<Triangle> triangles;
    Image<std::vector<std::uint32_t>> bins;  ///< The triangles that may cover each cell of `uv`.
  };
  struct Grid {
    FloatImage samples;
    bool centres = false;
  };

  [[nodiscard]] static std::optional<WarpSample> look_up(const Mesh& mesh, glm::dvec2 uv);
  [[nodiscard]] static std::optional<WarpSample> look_up(const Grid& grid, glm::dvec2 uv);

  std::variant<Mesh, Grid> form_;
};

}  // namespace cupola::display
