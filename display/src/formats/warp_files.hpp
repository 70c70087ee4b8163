#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <glm/gtc/quaternion.hpp>

#include "cupola/display/warp.hpp"

#include "files/source_file.hpp"

// Warp meshes and blend images. Every reader throws `InputError`.
namespace cupola::display {

/// Nodes in rows, which become two triangles a cell.
struct NodeGrid {
  glm::ivec2 size{0};
  std::vector<Warp::Node> nodes;
};

void check_grid_size(glm::ivec2 size, const SourceFile& file, int line);

/// Cuts each cell from its first node to its last.
[[nodiscard]] std::shared_ptr<const Warp> warp_of(NodeGrid grid, const SourceFile& file);
[[nodiscard]] std::shared_ptr<const Warp> warp_of(std::vector<Warp::Node> nodes,
                                                  std::vector<Warp::Triangle> triangles,
                                                  const SourceFile& file);

/// Paul Bourke's format. Its nodes' `uv` is left as the file has it: y up from -1 to 1, and x as
/// far as the picture's aspect.
[[nodiscard]] NodeGrid parse_bourke(const SourceFile& file);
[[nodiscard]] double aspect_of(const NodeGrid& bourke);

[[nodiscard]] NodeGrid parse_domeprojection_warp(const SourceFile& file);

/// The samples of a colour PFM file of at least 2x2, in the order of the file.
[[nodiscard]] FloatImage parse_pfm(const SourceFile& file);

/// A mesh that comes with the view that it is for.
struct FramedMesh {
  std::shared_ptr<const Warp> warp;
  std::optional<glm::ivec2> size;
  /// Left, right, bottom and top in signed degrees, if the file has them.
  std::optional<glm::dvec4> angles_deg;
  glm::dquat rotation{1, 0, 0, 0};
  glm::dvec3 offset{0};  ///< Of the picture's plane.
  std::optional<glm::dvec3> eye;
  std::vector<std::string> ignored;  ///< Keywords that ask for what is not done.
};

[[nodiscard]] FramedMesh parse_scalable(const SourceFile& file);
[[nodiscard]] FramedMesh parse_sciss(const SourceFile& file);

enum class PfmLayout {
  output,         ///< The grid spans the output, and its values are places in the picture.
  source,         ///< The grid spans the picture, and its values are places in the output.
  source_halves,  ///< The same, from the left half of the file only.
};

struct WarpOptions {
  double aspect = 1;  ///< Of the viewport.
  /// Whether x runs from -aspect to aspect, or from -1 to 1. By default, as the format has it.
  std::optional<bool> x_spans_aspect{};
  PfmLayout layout = PfmLayout::output;
  bool top_row_first = true;
};

/// Reads the format that the file's extension names.
[[nodiscard]] std::shared_ptr<const Warp> parse_warp(const SourceFile& file,
                                                     const WarpOptions& options,
                                                     std::vector<std::string>& notes);

[[nodiscard]] std::shared_ptr<const DeepImage> parse_shade(const SourceFile& file);

}  // namespace cupola::display
