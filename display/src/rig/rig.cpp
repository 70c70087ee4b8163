#include "cupola/display/rig.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include <fmt/core.h>

#include "cupola/display/detail/toml_reader.hpp"

#include "geometry/packing.hpp"

namespace cupola::display {
namespace {

void give_local_ports(std::vector<NodeSpec>& nodes) {
  // Linux lends the ports from 32768 up to outgoing connections.
  const auto usable = [](std::uint16_t port) { return port >= 1024 && port < 32768; };
  std::set<std::uint16_t> taken;
  std::vector<NodeSpec*> homeless;
  for (NodeSpec& node : nodes) {
    node.host = "127.0.0.1";
    if (!usable(node.port) || !taken.insert(node.port).second) homeless.push_back(&node);
  }
  std::uint16_t port = 20401;
  for (NodeSpec* node : homeless) {
    while (!taken.insert(port).second) ++port;
    node->port = port;
  }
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

const HeadsetSpec* headset_of(const Rig& rig, std::size_t node) {
  const auto found = std::ranges::find(rig.headsets, node, &HeadsetSpec::node);
  return found != rig.headsets.end() ? &*found : nullptr;
}

Rig scaled(Rig rig, double factor) {
  if (!(factor > 0 && factor <= 1)) {
    throw InputError({}, fmt::format("the scale must be above 0 and at most 1, not {}.", factor));
  }
  const auto scale = [&](glm::ivec2 v) { return glm::ivec2(glm::round(glm::dvec2(v) * factor)); };
  const auto shrink = [&](OutputSpec& output) {
    const glm::ivec2 eyes = eyes_packed(output.stereo);
    output.size = glm::max(scale(output.size / eyes), 1) * eyes;
    if (output.window.position) output.window.position = scale(*output.window.position);
  };
  std::ranges::for_each(rig.outputs, shrink);
  for (HeadsetSpec& headset : rig.headsets) {
    headset.resolution *= factor;
    if (headset.mirror) shrink(*headset.mirror);
  }
  return rig;
}

Rig localised(Rig rig) {
  if (rig.nodes.size() == 1) {
    rig.nodes.front().host.clear();
  } else {
    give_local_ports(rig.nodes);
  }
  for (HeadsetSpec& headset : rig.headsets) {
    if (headset.mirror)
      headset.mirror->window = {
          .position = {}, .monitor = {}, .vsync = false, .place = headset.place};
  }
  const auto columns = static_cast<std::size_t>(std::ceil(std::sqrt(rig.outputs.size())));
  glm::ivec2 corner(0);
  int next_row = 0;
  for (std::size_t i = 0; i < rig.outputs.size(); ++i) {
    OutputSpec& output = rig.outputs[i];
    if (i % columns == 0) corner = {0, next_row};
    output.window = {.position = corner,
                     .monitor = {},
                     .vsync = output.window.vsync,
                     .place = output.window.place};
    corner.x += output.size.x;
    next_row = std::max(next_row, corner.y + output.size.y);
  }
  return rig;
}

std::vector<glm::dvec3> lit_directions(const OutputSpec& output, const Head& head) {
  constexpr int across = 128;
  std::vector<glm::dvec3> directions;
  for (const Viewport& viewport : output.viewports) {
    for (int y = 0; y <= across; ++y) {
      for (int x = 0; x <= across; ++x) {
        const auto sight = sight_of(viewport, head, glm::dvec2(x, y) / double{across});
        if (sight && *sight != glm::dvec3(0)) directions.push_back(glm::normalize(*sight));
      }
    }
  }
  return directions;
}

bool is_one_flat_view(const Rig& rig) {
  if (rig.outputs.size() != 1 || rig.outputs[0].viewports.size() != 1) return false;
  return flat_picture(rig.outputs[0], rig.outputs[0].viewports[0]).has_value();
}

std::optional<Plane> flat_picture(const OutputSpec& output, const Viewport& viewport) {
  if (viewport.warp || glm::any(viewport.flip)) return {};
  if (const auto* perspective = std::get_if<Perspective>(&viewport.optics))
    return perspective->from_eye;
  const auto* wall = std::get_if<Wall>(&viewport.optics);
  if (wall == nullptr || output.omnidirectional) return {};
  return *wall;
}

std::vector<Pane> panes_of(const OutputSpec& output) {
  const glm::ivec2 half = output.size / eyes_packed(output.stereo);
  const bool stereo = output.stereo != Stereo::none;
  std::vector<Pane> panes;
  for (std::size_t i = 0; i < output.viewports.size(); ++i) {
    const Viewport& viewport = output.viewports[i];
    const glm::ivec2 low =
        glm::min(glm::ivec2(glm::round(viewport.low * glm::dvec2(half))), half - 1);
    const glm::ivec2 high =
        glm::max(glm::ivec2(glm::round(viewport.high * glm::dvec2(half))), low + 1);
    for (int side = 0; side < (stereo ? 2 : 1); ++side) {
      Eye eye = viewport.eye.value_or(!stereo ? Eye::centre : side == 0 ? Eye::left : Eye::right);
      if (output.swap_eyes && eye != Eye::centre) eye = eye == Eye::left ? Eye::right : Eye::left;
      panes.push_back({i, side, eye, low + side * (output.size - half), high - low});
    }
  }
  return panes;
}

std::vector<Pane> panes_of(const OutputSpec& output, const PixelRect& region) {
  std::vector<Pane> parts;
  for (const Pane& pane : panes_of(output)) {
    const glm::ivec2 end = pane.origin + pane.size;
    const glm::ivec2 low = glm::max(pane.origin, region.origin);
    const glm::ivec2 high = glm::min(end, region.origin + region.size);
    if (high.x > low.x && high.y > low.y)
      parts.push_back({pane.viewport, pane.side, pane.eye, low - region.origin, high - low,
                       low - pane.origin, end - high});
  }
  return parts;
}

}  // namespace cupola::display
