#pragma once

#include <cstdint>
#include <optional>

#include <glm/glm.hpp>

// Generated land. Places are points of the world at sea level, and nothing much finer than
// `spacing_m` is in any answer, so that a coarse patch does not alias.
namespace cupola::runtime {

struct Landscape {
  struct Coast {
    glm::dvec3 toward_sea{1, 0, 0};
    double distance_m = 0;  ///< From the origin.
  };

  std::uint32_t seed = 1;
  double plain_m = 0;      ///< The height of the plain around the origin.
  double relief_m = 1800;  ///< About how far the mountains rise above it.
  std::optional<Coast> coast;

  [[nodiscard]] double height_m(glm::dvec3 place, double spacing_m) const;
};

struct Site {
  glm::dvec3 place{0};
  double above_sea_m = 0;
  double slope = 0;  ///< The tangent of its angle.
  double latitude_sine = 0;
  double mown = 0;  ///< 1 on an airfield or in a town.
};

/// The albedo of fields, woods, rock, snow and sand, or the colour of the sea over its bed.
[[nodiscard]] glm::vec3 cover_of(const Site& site, std::uint32_t seed, double spacing_m);

}  // namespace cupola::runtime
