// domeprojection.com's CSV exports. They have semicolons, which a spreadsheet may have changed.

#include "formats/domeprojection.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "formats/warp_files.hpp"

namespace cupola::display {
namespace {

/// Moves to the first row of numbers, and returns the fields of its header.
std::vector<std::string> skip_to_numbers(Lines& lines, const SourceFile& file) {
  std::vector<std::string> header;
  for (int titles = 0; titles < 10 && lines.next(); ++titles) {
    const auto has = [&](char c) { return lines.line().find(c) != std::string_view::npos; };
    lines.use_separator(has(';') ? ';' : has('\t') ? '\t' : has('|') ? '|' : ',');
    const auto& fields = lines.fields();
    const auto numbers = std::ranges::count_if(
        fields, [](std::string_view field) { return parse_number(field).has_value(); });
    if (numbers >= 3) return header;
    // A title may come before the header, and a row of units after it.
    if (std::ranges::count(header, "x") != 0) continue;
    header.clear();
    for (const std::string_view field : fields) header.push_back(lower_case(field));
  }
  file.fail(0, "it has no rows of numbers.");
}

/// The column of each of `names`: by the header if it has them all, and otherwise in that order.
std::vector<std::size_t> columns_of(const std::vector<std::string>& header,
                                    const std::vector<std::string_view>& names) {
  std::vector<std::size_t> columns;
  columns.reserve(names.size());
  const bool named = std::ranges::all_of(
      names, [&](std::string_view name) { return std::ranges::count(header, name) == 1; });
  for (const std::string_view name : names) {
    columns.push_back(
        named ? static_cast<std::size_t>(std::ranges::find(header, name) - header.begin())
              : columns.size());
  }
  return columns;
}

void expect_width(const Lines& lines, std::size_t width) {
  std::size_t filled = lines.fields().size();
  while (filled > width && lines.fields()[filled - 1].empty()) --filled;
  if (filled > width)
    lines.expect_fields(width,
                        "as many as the header; a decimal comma needs semicolons between fields");
}

}  // namespace

NodeGrid parse_domeprojection_warp(const SourceFile& file) {
  Lines lines(file);
  const auto header = skip_to_numbers(lines, file);
  const auto column = columns_of(header, {"x", "y", "u", "v", "column", "row"});
  std::vector<std::pair<glm::ivec2, Warp::Node>> rows;
  NodeGrid grid;
  do {
    expect_width(lines, std::max<std::size_t>(header.size(), 6));
    const auto number = [&](std::size_t i) { return lines.number(column[i]); };
    const glm::ivec2 cell(lines.whole(column[4], 0, max_image_side),
                          lines.whole(column[5], 0, max_image_side));
    rows.push_back({cell, {{number(0), number(1)}, {{number(2), number(3), 0}}}});
    grid.size = glm::max(grid.size, cell + 1);
  } while (rows.size() <= max_mesh_nodes && lines.next());
  check_grid_size(grid.size, file, lines.line_number());

  std::ranges::sort(rows, {}, [](const auto& row) { return std::pair(row.first.y, row.first.x); });
  for (int i = 0; i < std::max(grid.size.x * grid.size.y, static_cast<int>(rows.size())); ++i) {
    const glm::ivec2 wanted(i % grid.size.x, i / grid.size.x);
    if (grid.nodes.size() == rows.size() || rows[grid.nodes.size()].first != wanted) {
      file.fail(0, fmt::format(
                       "its {}x{} grid lacks column {} of row {}, or has the node before it twice.",
                       grid.size.x, grid.size.y, wanted.x, wanted.y));
    }
    grid.nodes.push_back(rows[grid.nodes.size()].second);
  }
  return grid;
}

bool is_domeprojection_frustum(const SourceFile& file) {
  Lines lines(file);
  return std::ranges::count(skip_to_numbers(lines, file), "heading") != 0;
}

DomeprojectionFrustum parse_domeprojection_frustum(const SourceFile& file) {
  Lines lines(file);
  const auto header = skip_to_numbers(lines, file);
  expect_width(lines, header.empty() ? 16 : header.size());
  const auto column = columns_of(
      header, {"x", "y", "z", "heading", "pitch", "bank", "left", "right", "bottom", "top"});
  const auto number = [&](std::size_t i) { return lines.number(column[i]); };
  // Positions are in millimetres, with y forward and z up.
  return {glm::dvec3(number(0), number(2), -number(1)) / 1000.0,
          {number(3), number(4), number(5)},
          {number(6), number(7)},
          {number(8), number(9)}};
}

}  // namespace cupola::display
