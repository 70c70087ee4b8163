#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include <glm/glm.hpp>

#include "files/source_file.hpp"

namespace cupola::display {

/// The geometry of a Wavefront OBJ file, with every index in range and at least one triangle.
struct Obj {
  struct Corner {
    std::uint32_t position = 0;
    std::optional<std::uint32_t> coordinate;
  };
  std::vector<glm::dvec3> positions;
  std::vector<glm::dvec2> coordinates;  ///< v is upward.
  std::vector<std::array<Corner, 3>> triangles;
};

[[nodiscard]] Obj parse_obj(const SourceFile& file);

}  // namespace cupola::display
