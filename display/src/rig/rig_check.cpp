#include "cupola/display/rig_check.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include <fmt/core.h>

#include "cupola/display/frustum.hpp"

#include "geometry/blend.hpp"
#include "geometry/pixel_angle.hpp"
#include "rig/reading.hpp"

namespace cupola::display {
namespace {

using Warnings = std::vector<std::string>;

/// An overlap of less than this share of a picture's width shows as a seam.
constexpr double thinnest_overlap = 0.04;

template <typename Visit>
void sample_picture(int across, Visit visit) {
  for (int y = 0; y < across; ++y) {
    for (int x = 0; x < across; ++x) visit((glm::dvec2(x, y) + 0.5) / (1.0 * across));
  }
}

bool lights_anything(const Viewport& viewport, int across) {
  bool lit = false;
  sample_picture(across, [&](glm::dvec2 uv) { lit = lit || trace(viewport, uv).has_value(); });
  return lit;
}

std::string bearing_of(glm::dvec3 direction) {
  const glm::dvec3 aim = degrees_toward(direction);
  return fmt::format("{:.0f} degrees {} the horizon and {:.0f} {} of forward", std::abs(aim.y),
                     aim.y < 0 ? "below" : "above", std::abs(aim.x), aim.x < 0 ? "left" : "right");
}

void check_wall(const Rig& rig, const OutputSpec& output, std::size_t index, Warnings& warnings) {
  const Viewport& viewport = output.viewports[index];
  const auto* wall = std::get_if<Wall>(&viewport.optics);
  if (wall == nullptr) return;
  const auto behind = [&](const Pane& pane) {
    Head head = rig.viewer;
    head.pose.position = viewport.viewpoint.value_or(head.pose.position);
    return pane.viewport == index && !frustum_through(*wall, eye_position(head, pane.eye));
  };
  if (std::ranges::any_of(panes_of(output), behind)) {
    warnings.push_back(
        located(viewport.place,
                fmt::format("the eye is behind wall \"{}\", so it will be black. Corners are "
                            "named as the viewer sees them, and -z is forward.",
                            viewport.name)));
  }
  const double corner_deg =
      glm::degrees(std::acos(glm::dot(glm::normalize(wall->lower_right - wall->lower_left),
                                      glm::normalize(wall->upper_left - wall->lower_left))));
  if (std::abs(corner_deg - 90) > 1) {
    warnings.push_back(
        located(viewport.place,
                fmt::format("the lower left corner of wall \"{}\" is {:.1f} degrees, not 90.",
                            viewport.name, corner_deg)));
  }
}

void check_coverage(const Rig& rig, const Team& team, Warnings& warnings) {
  const std::vector<glm::dvec3> points = spread_over(team.screen->surface, 20'000);
  std::vector<glm::dvec3> dark;
  for (const glm::dvec3 point : points) {
    const auto lights = [&](const Viewport* member) {
      return lit_from(projector_of(member), point).has_value();
    };
    if (std::ranges::none_of(team.members, lights)) dark.push_back(point);
  }
  if (dark.size() * 1000 <= points.size()) return;
  const auto eye = team.members.front()->eye;
  warnings.push_back(located(
      team.screen->place,
      fmt::format("{:.1f}% of screen \"{}\" is left uncovered{}; for one, the part {}.",
                  100.0 * static_cast<double>(dark.size()) / static_cast<double>(points.size()),
                  team.screen->name,
                  !eye                ? ""
                  : *eye == Eye::left ? " for the left eye"
                                      : " for the right eye",
                  bearing_of(dark[dark.size() / 2] - rig.viewer.pose.position))));
}

/// How far within its beam a projector reaches `point`, in image widths. Zero if it does not.
double depth_in_beam(const Viewport* member, glm::dvec3 point) {
  const Projector& projector = projector_of(member);
  const auto reach = lit_from(projector, point);
  if (!reach) return 0;
  const glm::dvec2 inside = glm::min(reach->uv, 1.0 - reach->uv);
  return std::min({inside.x, inside.y * projector.lens.height_over_width, reach->clearance / 4});
}

/// Two projectors overlap thinly if, wherever only they light the screen, neither is far within its
/// beam. Corners that merely touch under a third projector do not count.
void check_overlaps(const Team& team, Warnings& warnings) {
  struct Overlap {
    double width = 0;
    bool needed = false;
  };
  std::map<std::pair<std::size_t, std::size_t>, Overlap> overlaps;
  for (const glm::dvec3 point : spread_over(team.screen->surface, 60'000)) {
    std::vector<std::pair<std::size_t, double>> here;
    for (std::size_t i = 0; i < team.members.size(); ++i) {
      if (const double depth = depth_in_beam(team.members[i], point); depth > 0)
        here.emplace_back(i, depth);
    }
    for (std::size_t a = 0; a < here.size(); ++a) {
      for (std::size_t b = a + 1; b < here.size(); ++b) {
        Overlap& overlap = overlaps[{here[a].first, here[b].first}];
        overlap = {std::max(overlap.width, here[a].second + here[b].second),
                   overlap.needed || here.size() == 2};
      }
    }
  }
  for (const auto& [pair, overlap] : overlaps) {
    if (!overlap.needed || overlap.width >= thinnest_overlap) continue;
    const Viewport& second = *team.members[pair.second];
    warnings.push_back(located(
        second.place,
        fmt::format(
            R"(the overlap of "{}" and "{}" is {:.1f}% of a picture's width, too thin to blend. )"
            "Aim for 10% or more.",
            team.members[pair.first]->name, second.name, 100 * overlap.width)));
  }
}

}  // namespace

void require_light(const Viewport& viewport) {
  if (lights_anything(viewport, 32) || lights_anything(viewport, 512)) return;
  const auto* projector = std::get_if<Projector>(&viewport.optics);
  if (projector == nullptr) {
    throw InputError(
        viewport.place,
        fmt::format("no pixel of \"{}\" is lit: its warp or crop leaves out all of the picture.",
                    viewport.name));
  }
  throw InputError(
      viewport.place,
      fmt::format("projector \"{}\" misses screen \"{}\"{}: no pixel lands on it.\n  It points {}. "
                  "Positive pitch looks up, and positive yaw right.",
                  viewport.name, projector->screen_name,
                  projector->mirror ? " by way of its mirror" : "",
                  bearing_of(-projector->room_from_projector[2])));
}

std::vector<std::string> port_clashes(const Rig& rig) {
  std::vector<std::string> clashes;
  std::map<std::pair<std::string, int>, std::string> users;
  for (const NodeSpec& node : rig.nodes) {
    const auto [first, added] = users.emplace(
        std::pair(node.host == "localhost" ? "127.0.0.1" : node.host, node.port), node.name);
    if (added) continue;
    clashes.push_back(
        located(node.place, fmt::format(R"(nodes "{}" and "{}" both use port {} of {}.)",
                                        first->second, node.name, node.port, node.host)));
  }
  return clashes;
}

std::vector<std::string> warnings_for(const Rig& rig) {
  Warnings warnings = rig.notes;
  for (const std::string& clash : port_clashes(rig)) warnings.push_back(clash);
  for (const OutputSpec& output : rig.outputs) {
    for (std::size_t i = 0; i < output.viewports.size(); ++i) check_wall(rig, output, i, warnings);
  }
  for (const Team& team : teams_of(rig)) {
    check_coverage(rig, team, warnings);
    if (team.members.size() > 1) check_overlaps(team, warnings);
  }
  if (rig.outputs.empty() && rig.headsets.empty()) {
    warnings.push_back(located({rig.file}, "the rig has no [[output]], so nothing will be shown."));
  }
  return warnings;
}

Resolution resolution_of(const Rig& rig, std::size_t output) {
  const OutputSpec& spec = rig.outputs.at(output);
  std::vector<double> minutes;
  for (const Pane& pane : panes_of(spec)) {
    if (pane.side != 0) continue;
    const auto sight = [&](glm::dvec2 uv) {
      return sight_of(spec.viewports[pane.viewport], rig.viewer, uv);
    };
    sample_picture(65, [&](glm::dvec2 uv) {
      // A fixed step, since a whole pixel of a small picture is far from straight.
      constexpr double step = 1e-3;
      const auto here = sight(uv);
      const auto right = sight(uv + glm::dvec2(step, 0));
      const auto down = sight(uv + glm::dvec2(0, step));
      if (!here || !right || !down) return;
      const glm::dvec2 pixels = glm::dvec2(pane.size) * step;
      const double angle =
          coarser_angle(*here, (*right - *here) / pixels.x, (*down - *here) / pixels.y);
      if (std::isfinite(angle)) minutes.push_back(60 * glm::degrees(angle));
    });
  }
  if (minutes.empty()) return {};
  std::ranges::sort(minutes);
  return {minutes.front(), minutes[minutes.size() / 2], minutes.back()};
}

}  // namespace cupola::display
