#include "formats/obj.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

namespace cupola::display {
namespace {

/// Indices count from 1, or backward from the latest when negative.
std::uint32_t read_index(const Lines& lines, std::string_view text, std::size_t count) {
  const double given = parse_number(text).value_or(0);
  const auto size = static_cast<double>(count);
  if (given == 0 || std::abs(given) > size || given != std::floor(given)) {
    lines.fail(fmt::format("the index \"{}\" is not one of the {} so far.", excerpt(text), count));
  }
  return static_cast<std::uint32_t>(given > 0 ? given - 1 : size + given);
}

Obj::Corner read_corner(const Lines& lines, std::size_t field, const Obj& obj) {
  const std::string_view text = lines.fields()[field];
  const std::size_t slash = std::min(text.find('/'), text.size());
  Obj::Corner corner{read_index(lines, text.substr(0, slash), obj.positions.size()), {}};
  const std::string_view rest = text.substr(std::min(slash + 1, text.size()));
  if (!rest.empty() && !rest.starts_with('/')) {
    corner.coordinate = read_index(lines, rest.substr(0, rest.find('/')), obj.coordinates.size());
  }
  return corner;
}

}  // namespace

Obj parse_obj(const SourceFile& file) {
  Obj obj;
  for (Lines lines(file); lines.next();) {
    const std::string_view kind = lines.fields().front();
    if (kind == "v")
      obj.positions.emplace_back(lines.number(1), lines.number(2),
                                 lines.fields().size() > 3 ? lines.number(3) : 0);
    if (kind == "vt") obj.coordinates.emplace_back(lines.number(1), lines.number(2));
    if (kind == "f" && lines.fields().size() < 4)
      lines.fail("a face needs at least three corners.");
    for (std::size_t i = 3; kind == "f" && i < lines.fields().size(); ++i) {
      obj.triangles.push_back(
          {read_corner(lines, 1, obj), read_corner(lines, i - 1, obj), read_corner(lines, i, obj)});
    }
    if (std::max({obj.positions.size(), obj.coordinates.size(), obj.triangles.size() / 2}) >
        max_mesh_nodes) {
      lines.fail(
          fmt::format("a mesh can have {} vertices, and twice as many triangles.", max_mesh_nodes));
    }
  }
  if (obj.triangles.empty()) file.fail(0, "it has no faces.");
  return obj;
}

}  // namespace cupola::display
