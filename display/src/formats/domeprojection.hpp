#pragma once

#include <glm/glm.hpp>

#include "files/source_file.hpp"

namespace cupola::display {

/// One channel's view, from a frustum_N.csv file.
struct DomeprojectionFrustum {
  glm::dvec3 eye{0};  ///< In the room frame.
  glm::dvec3 orientation_deg{0};
  glm::dvec2 horizontal_deg{0};
  glm::dvec2 vertical_deg{0};
};

[[nodiscard]] bool is_domeprojection_frustum(const SourceFile& file);
[[nodiscard]] DomeprojectionFrustum parse_domeprojection_frustum(const SourceFile& file);

}  // namespace cupola::display
