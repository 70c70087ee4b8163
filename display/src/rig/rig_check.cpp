#include "rig/rig_check.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "cupola/display/frustum.hpp"

namespace cupola::display {
namespace {

/// Whether any of about `across` by `across` pixels, spread over the picture, is lit.
bool lights_anything(const OutputSpec& output, int across) {
  const glm::ivec2 size = eye_regions(output).front().size;
  const glm::ivec2 step = glm::max(size / across, 1);
  for (int y = 0; y < size.y; y += step.y) {
    for (int x = 0; x < size.x; x += step.x) {
      if (trace(output.optics, (glm::dvec2(x, y) + 0.5) / glm::dvec2(size))) return true;
    }
  }
  return false;
}

void check_wall(const Rig& rig, const OutputSpec& output, const Wall& wall,
                std::vector<std::string>& warnings) {
  const auto behind = [&](const EyeRegion& region) {
    return !frustum_through(wall, eye_position(rig.viewer, region.eye));
  };
  if (std::ranges::any_of(eye_regions(output), behind)) {
    warnings.push_back(located(
        output.place, fmt::format("the eye is behind wall \"{}\", so it will be black. Corners are "
                                  "named as the viewer sees them, and -z is forward.",
                                  output.name)));
  }
  const double corner_deg =
      glm::degrees(std::acos(glm::dot(glm::normalize(wall.lower_right - wall.lower_left),
                                      glm::normalize(wall.upper_left - wall.lower_left))));
  if (std::abs(corner_deg - 90) > 1) {
    warnings.push_back(located(
        output.place, fmt::format("the lower left corner of wall \"{}\" is {:.1f} degrees, not 90.",
                                  output.name, corner_deg)));
  }
}

}  // namespace

void require_light_on_screen(const OutputSpec& output) {
  const auto* projector = std::get_if<Projector>(&output.optics);
  if (projector == nullptr || lights_anything(output, 32) || lights_anything(output, 2048)) return;
  const glm::dvec3 aim = degrees_toward(-projector->room_from_projector[2]);
  throw InputError(
      output.place,
      fmt::format(
          "projector \"{}\" misses screen \"{}\": no pixel lands on it.\n  It points {:.0f} "
          "degrees {} the horizon and {:.0f} {} of forward. Positive pitch looks up, and "
          "positive yaw right.",
          output.name, projector->screen_name, std::abs(aim.y), aim.y < 0 ? "below" : "above",
          std::abs(aim.x), aim.x < 0 ? "left" : "right"));
}

std::vector<std::string> warnings_for(const Rig& rig) {
  std::vector<std::string> warnings;
  for (const NodeSpec& node : rig.nodes) {
    const NodeSpec& first = *std::ranges::find_if(rig.nodes, [&](const NodeSpec& other) {
      return other.host == node.host && other.port == node.port;
    });
    if (&first == &node) continue;
    warnings.push_back(
        located(node.place, fmt::format(R"(nodes "{}" and "{}" both use port {} of {}.)",
                                        first.name, node.name, node.port, node.host)));
  }
  for (const OutputSpec& output : rig.outputs) {
    if (const auto* wall = std::get_if<Wall>(&output.optics))
      check_wall(rig, output, *wall, warnings);
  }
  if (rig.outputs.empty()) {
    warnings.push_back(located({rig.file}, "the rig has no [[output]], so nothing will be shown."));
  }
  return warnings;
}

}  // namespace cupola::display
