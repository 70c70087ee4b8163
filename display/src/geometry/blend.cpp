#include "geometry/blend.hpp"

#include <cmath>

namespace cupola::display {
namespace {

/// How strongly a projector claims a point of its image. The usual distance to the nearest edge has
/// creases along the diagonals, which show as lines; a product over all four edges has none. The
/// power above 1 makes the slope vanish at the edge too, so the others' ramps have no kink there,
/// however many of them meet.
double claim(glm::dvec2 uv) {
  const double product = uv.x * (1 - uv.x) * uv.y * (1 - uv.y);
  return product * std::sqrt(product);
}

}  // namespace

double blend_weight(glm::dvec2 uv, glm::dvec3 point, std::span<const Projector> others) {
  double rivals = 0;
  for (const Projector& other : others) {
    if (const auto other_uv = lit_from(other, point)) rivals += claim(*other_uv);
  }
  if (rivals == 0) return 1;
  const double own = claim(uv);
  return own / (own + rivals);
}

}  // namespace cupola::display
