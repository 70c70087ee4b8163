#include "cupola/display/rig.hpp"

#include <fmt/core.h>

#include "cupola/display/detail/toml_reader.hpp"

namespace cupola::display {
namespace {

/// How many eyes lie across and down the output.
glm::ivec2 packing(Stereo stereo) {
  return {stereo == Stereo::side_by_side ? 2 : 1, stereo == Stereo::top_bottom ? 2 : 1};
}

}  // namespace

std::size_t find_node(const Rig& rig, std::string_view name) {
  detail::Names known;
  for (const NodeSpec& node : rig.nodes) {
    if (node.name == name) return known.size();
    known.push_back(node.name);
  }
  throw InputError({rig.file}, fmt::format("no node is called \"{}\". {}", name,
                                           detail::suggestion(name, known)));
}

Rig scaled(Rig rig, double factor) {
  if (!(factor > 0 && factor <= 1)) {
    throw InputError({}, fmt::format("the scale must be above 0 and at most 1, not {}.", factor));
  }
  const auto scale = [&](glm::ivec2 v) { return glm::ivec2(glm::round(glm::dvec2(v) * factor)); };
  for (OutputSpec& output : rig.outputs) {
    const glm::ivec2 eyes = packing(output.stereo);
    output.size = glm::max(scale(output.size / eyes), 1) * eyes;
    if (output.window.position) output.window.position = scale(*output.window.position);
  }
  return rig;
}

std::vector<EyeRegion> eye_regions(const OutputSpec& output) {
  if (output.stereo == Stereo::none) return {{Eye::centre, {0, 0}, output.size}};
  const glm::ivec2 half = output.size / packing(output.stereo);
  return {{Eye::left, {0, 0}, half}, {Eye::right, output.size - half, half}};
}

bool is_squeezed(const OutputSpec& output) {
  const glm::ivec2 half = output.size / packing(output.stereo);
  const bool two_dome_masters = std::holds_alternative<Fisheye>(output.optics) && half.x == half.y;
  return output.stereo != Stereo::none && !two_dome_masters;
}

}  // namespace cupola::display
