#include "geometry/blend.hpp"

#include <algorithm>
#include <cmath>

namespace cupola::display {
namespace {

/// How strongly a projector claims a point. The usual distance to the nearest edge has creases
/// along the diagonals, which show as lines; a product over all the edges has none. The power above
/// 1 makes the slope vanish at the edge too, so the others' ramps have no kink there, however many
/// of them meet.
double claim(const Viewport* member, glm::dvec3 point) {
  const auto reach = lit_from(projector_of(member), point);
  if (!reach) return 0;
  const glm::dvec2 inside = reach->uv * (1.0 - reach->uv);
  const double product = inside.x * inside.y * reach->clearance;
  return product * std::sqrt(product) * projector_of(member).blend_strength;
}

}  // namespace

Team team_of(const Rig& rig, const Viewport& viewport) {
  const auto* own = std::get_if<Projector>(&viewport.optics);
  if (own == nullptr) return {};
  const auto screen = std::ranges::find(rig.screens, own->screen_name, &ScreenSpec::name);
  Team team{screen == rig.screens.end() ? nullptr : &*screen, {}};
  for (const OutputSpec& output : rig.outputs) {
    for (const Viewport& candidate : output.viewports) {
      const auto* other = std::get_if<Projector>(&candidate.optics);
      if (other != nullptr && other->screen_name == own->screen_name &&
          candidate.eye == viewport.eye) {
        team.members.push_back(&candidate);
      }
    }
  }
  return team;
}

std::vector<Team> teams_of(const Rig& rig) {
  std::vector<Team> teams;
  for (const OutputSpec& output : rig.outputs) {
    for (const Viewport& viewport : output.viewports) {
      Team team = team_of(rig, viewport);
      if (team.screen != nullptr && team.members.front() == &viewport)
        teams.push_back(std::move(team));
    }
  }
  return teams;
}

double blend_weight(const Team& team, const Viewport& own, glm::dvec3 point) {
  double rivals = 0;
  for (const Viewport* member : team.members) {
    if (member != &own) rivals += claim(member, point);
  }
  if (rivals == 0) return 1;
  const double share = claim(&own, point);
  return share / (share + rivals);
}

double black_at(const Team& team, glm::dvec3 point) {
  double black = 0;
  for (const Viewport* member : team.members) {
    if (lit_from(projector_of(member), point)) black += projector_of(member).black_level;
  }
  return black;
}

double brightest_black(const Team& team) {
  const auto glows = [](const Viewport* member) { return projector_of(member).black_level > 0; };
  if (std::ranges::none_of(team.members, glows)) return 0;
  double most = 0;
  for (const glm::dvec3 point : spread_over(projector_of(team.members.front()).screen, 100'000)) {
    most = std::max(most, black_at(team, point));
  }
  return most;
}

}  // namespace cupola::display
