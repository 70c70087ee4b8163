#pragma once

#include <optional>

#include "cupola/display/optics.hpp"

namespace cupola::display {

/// The inverse of `through`: where in the image `direction` comes from, if it is within it.
[[nodiscard]] std::optional<Reach> place_in_image(const Lens& lens, glm::dvec3 direction);

/// The same, also beyond the picture's edges.
[[nodiscard]] std::optional<Reach> place_in_plane(const Lens& lens, glm::dvec3 direction);

}  // namespace cupola::display
