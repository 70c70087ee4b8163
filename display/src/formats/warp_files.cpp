#include "formats/warp_files.hpp"

#include <cmath>
#include <stdexcept>

#include <fmt/core.h>

#include "cupola/display/detail/files.hpp"

#include "formats/obj.hpp"

namespace cupola::display {
namespace {

/// From x of -half_width to half_width and y of -1 to 1, upward.
glm::vec2 uv_of(glm::dvec2 centred, double half_width) {
  return 0.5 + centred / glm::dvec2(2 * half_width, -2);
}

std::shared_ptr<const Warp> bourke_warp(const SourceFile& file, const WarpOptions& options,
                                        std::vector<std::string>& notes) {
  NodeGrid grid = parse_bourke(file);
  const double half_width = options.x_spans_aspect.value_or(true) ? options.aspect : 1;
  if (const double own = aspect_of(grid); std::abs(own / half_width - 1) > 0.02) {
    notes.push_back(
        located({file.path.string()},
                fmt::format("this mesh is for a picture {:.3g} times as wide as high, and its "
                            "viewport is {:.3g}, so {}.",
                            own, half_width,
                            own > half_width ? "its sides are cut off" : "it has black bars")));
  }
  for (Warp::Node& node : grid.nodes) node.uv = uv_of(node.uv, half_width);
  return warp_of(std::move(grid), file);
}

std::shared_ptr<const Warp> obj_warp(const SourceFile& file, const WarpOptions& options) {
  const Obj obj = parse_obj(file);
  const double half_width = options.x_spans_aspect.value_or(false) ? options.aspect : 1;
  std::vector<Warp::Node> nodes;
  std::vector<Warp::Triangle> triangles;
  for (const auto& corners : obj.triangles) {
    const auto first = static_cast<std::uint32_t>(nodes.size());
    triangles.push_back({first, first + 1, first + 2});
    for (const Obj::Corner& corner : corners) {
      // Warp meshes often leave the index out, and pair each "vt" with the "v" of its number.
      if (!corner.coordinate && obj.coordinates.size() != obj.positions.size()) {
        file.fail(0, fmt::format(R"(a warp needs a "vt" for each "v", and this has {} for {}.)",
                                 obj.coordinates.size(), obj.positions.size()));
      }
      const glm::dvec2 source = obj.coordinates[corner.coordinate.value_or(corner.position)];
      nodes.push_back(
          {uv_of(obj.positions[corner.position], half_width), {{source.x, 1 - source.y, 0}}});
    }
  }
  return warp_of(std::move(nodes), std::move(triangles), file);
}

std::shared_ptr<const Warp> pfm_warp(const SourceFile& file, const WarpOptions& options) {
  FloatImage samples = parse_pfm(file);
  if (!options.top_row_first) samples.flip_rows();
  for (glm::vec3& sample : samples.pixels) sample = {sample.x, 1 - sample.y, 0};
  if (options.layout == PfmLayout::output) return std::make_shared<Warp>(std::move(samples), false);
  NodeGrid grid{samples.size / glm::ivec2(options.layout == PfmLayout::source_halves ? 2 : 1, 1),
                {}};
  check_grid_size(grid.size, file, 0);
  for (int y = 0; y < grid.size.y; ++y) {
    for (int x = 0; x < grid.size.x; ++x) {
      grid.nodes.push_back(
          {samples.at(x, y), {{(glm::vec2(x, y) + 0.5F) / glm::vec2(grid.size), 0}}});
    }
  }
  return warp_of(std::move(grid), file);
}

}  // namespace

void check_grid_size(glm::ivec2 size, const SourceFile& file, int line) {
  if (size.x < 2 || size.y < 2 || 1.0 * size.x * size.y > max_mesh_nodes) {
    file.fail(line,
              fmt::format(
                  "a grid of {}x{} is beyond the limits: 2 a side at least, and {} nodes at most.",
                  size.x, size.y, max_mesh_nodes));
  }
}

std::shared_ptr<const Warp> warp_of(std::vector<Warp::Node> nodes,
                                    std::vector<Warp::Triangle> triangles, const SourceFile& file) {
  try {
    return std::make_shared<Warp>(std::move(nodes), std::move(triangles));
  } catch (const std::length_error& error) {
    file.fail(0, fmt::format("this is not a warp: {}.", error.what()));
  }
}

std::shared_ptr<const Warp> warp_of(NodeGrid grid, const SourceFile& file) {
  const glm::uvec2 size = grid.size;
  std::vector<Warp::Triangle> triangles;
  for (std::uint32_t y = 0; y + 1 < size.y; ++y) {
    for (std::uint32_t first = y * size.x; first + 1 < (y + 1) * size.x; ++first) {
      triangles.push_back({first, first + 1, first + size.x + 1});
      triangles.push_back({first, first + size.x + 1, first + size.x});
    }
  }
  return warp_of(std::move(grid.nodes), std::move(triangles), file);
}

std::shared_ptr<const Warp> parse_warp(const SourceFile& file, const WarpOptions& options,
                                       std::vector<std::string>& notes) {
  const std::string extension = detail::extension_of(file.path);
  if (extension == ".data" || extension == ".mesh") return bourke_warp(file, options, notes);
  if (extension == ".obj") return obj_warp(file, options);
  if (extension == ".pfm") return pfm_warp(file, options);
  if (extension == ".csv") return warp_of(parse_domeprojection_warp(file), file);
  if (extension == ".ol") return parse_scalable(file).warp;
  if (extension == ".sgc") return parse_sciss(file).warp;
  file.fail(0,
            "Cupola reads warps from .data, .mesh, .obj, .pfm, .csv, .ol and .sgc files. It does "
            "not read SkySkan's or SimCAD's, or any other.");
}

std::shared_ptr<const DeepImage> parse_shade(const SourceFile& file) {
  try {
    return std::make_shared<DeepImage>(decode_deep_image(file.bytes));
  } catch (const std::runtime_error& error) {
    file.fail(0, fmt::format("cannot read this image: {}.", error.what()));
  }
}

}  // namespace cupola::display
