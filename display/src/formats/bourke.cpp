// A line with the mapping's type, a line with the columns and rows, then a line for each node.

#include <algorithm>

#include <fmt/core.h>

#include "formats/warp_files.hpp"

namespace cupola::display {

NodeGrid parse_bourke(const SourceFile& file) {
  Lines lines(file);
  if (!lines.next()) file.fail(0, "it is empty.");
  lines.expect_fields(1, "the type of a Bourke mesh");
  (void)lines.number(0);
  if (!lines.next()) lines.fail("it ends before the size of its grid.");
  lines.expect_fields(2, "the columns and rows");
  NodeGrid grid{{lines.whole(0, 0, INT32_MAX), lines.whole(1, 0, INT32_MAX)}, {}};
  check_grid_size(grid.size, file, lines.line_number());

  const std::ptrdiff_t count = std::ptrdiff_t{grid.size.x} * grid.size.y;
  while (lines.next()) {
    if (std::ssize(grid.nodes) == count)
      lines.fail(fmt::format("this is beyond the {}x{} nodes that the header gives.", grid.size.x,
                             grid.size.y));
    lines.expect_fields(5, "x, y, u, v and brightness");
    grid.nodes.push_back(
        {{lines.number(0), lines.number(1)},
         {{lines.number(2), 1 - lines.number(3), 0}, static_cast<float>(lines.number(4))}});
  }
  if (std::ssize(grid.nodes) != count)
    lines.fail(fmt::format("it ends after {} of its {} nodes.", grid.nodes.size(), count));
  return grid;
}

double aspect_of(const NodeGrid& bourke) {
  float widest = 0;
  for (const Warp::Node& node : bourke.nodes) widest = std::max(widest, std::abs(node.uv.x));
  return widest;
}

}  // namespace cupola::display
