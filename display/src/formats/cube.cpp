#include "formats/cube.hpp"

#include <fmt/core.h>

namespace cupola::display {

ColourTable parse_cube(const SourceFile& file) {
  ColourTable table;
  const auto wanted = [&] {
    return static_cast<std::size_t>(table.side) * static_cast<std::size_t>(table.side * table.side);
  };
  Lines lines(file);
  const auto colour = [&](std::size_t first) {
    return glm::vec3(lines.number(first), lines.number(first + 1), lines.number(first + 2));
  };
  while (lines.next()) {
    const std::string keyword = lower_case(lines.fields().front());
    if (keyword == "lut_3d_size") {
      table.side = lines.whole(1, 2, 256);
    } else if (keyword == "lut_1d_size") {
      lines.fail("this is a 1D table, and Cupola reads 3D ones. Export it with LUT_3D_SIZE alone.");
    } else if (keyword == "domain_min") {
      table.low = colour(1);
    } else if (keyword == "domain_max") {
      table.high = colour(1);
    } else if (keyword == "lut_3d_input_range") {
      table.low = glm::dvec3(lines.number(1));
      table.high = glm::dvec3(lines.number(2));
    } else if (keyword != "title") {
      if (!lines.starts_with_number())
        lines.fail(fmt::format("Cupola does not know the keyword \"{}\".",
                               excerpt(lines.fields().front())));
      const glm::vec3 entry = colour(0);
      lines.expect_fields(3, "red, green and blue");
      if (table.entries.size() >= wanted())
        lines.fail(fmt::format("this is beyond the {} entries that LUT_3D_SIZE gives.", wanted()));
      table.entries.push_back(entry);
    }
  }
  if (table.side == 0) file.fail(0, "it lacks LUT_3D_SIZE.");
  if (table.entries.size() != wanted()) {
    lines.fail(fmt::format("it ends after {} of its {} entries.", table.entries.size(), wanted()));
  }
  if (!glm::all(glm::lessThan(table.low, table.high)))
    file.fail(0, "DOMAIN_MAX must exceed DOMAIN_MIN.");
  return table;
}

}  // namespace cupola::display
