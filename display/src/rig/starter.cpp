#include "cupola/display/starter.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include <fmt/format.h>

#include "cupola/display/pose.hpp"

namespace cupola::display {
namespace {

constexpr int first_port = 20401;
/// A beam is this much wider than its share of the dome needs, which leaves room to blend.
constexpr double overscan = 1.15;

/// A projector's share of the untilted dome: a range of elevation, and of azimuth about `yaw_deg`.
struct Share {
  double yaw_deg = 0;
  double width_deg = 360;
  double low_deg = 0;
  double high_deg = 90;
};

std::vector<Share> shares_of(int projectors) {
  std::vector<Share> shares;
  const auto add_ring = [&](int count, double low_deg, double high_deg) {
    for (int i = 0; i < count; ++i)
      shares.push_back({360.0 * i / count, 360.0 / count, low_deg, high_deg});
  };
  if (projectors < 5) {
    add_ring(projectors, 0, 90);
  } else if (projectors < 11) {
    add_ring(projectors - 1, 0, 55);
    add_ring(1, 55, 90);
  } else {
    const int upper = projectors / 3;
    add_ring(projectors - 1 - upper, 0, 35);
    add_ring(upper, 35, 68);
    add_ring(1, 68, 90);
  }
  return shares;
}

glm::dvec3 toward(double yaw_deg, double pitch_deg) {
  return rotation_from_degrees({yaw_deg, pitch_deg, 0}) * glm::dvec3(0, 0, -1);
}

/// The longest throw ratio with which a projector reaches all of its share, in a dome of radius 1.
double throw_to_cover(const Share& share, const Pose& pose, double height_over_width) {
  constexpr int steps = 24;
  double half_width = 0;
  for (int i = 0; i <= steps; ++i) {
    for (int j = 0; j <= steps; ++j) {
      const glm::dvec3 point = toward(share.yaw_deg + share.width_deg * (1.0 * i / steps - 0.5),
                                      glm::mix(share.low_deg, share.high_deg, 1.0 * j / steps));
      const glm::dvec3 seen = glm::inverse(pose.rotation) * (point - pose.position);
      if (seen.z > -1e-3) return 0;
      half_width = std::max(
          half_width, std::max(std::abs(seen.x), std::abs(seen.y) / height_over_width) / -seen.z);
    }
  }
  return 0.5 / (half_width * overscan);
}

struct Stand {
  Pose pose;
  double throw_ratio = 0;
};

/// One for a ring stands below the far rim, and one for the top in the middle.
Stand stand_for(const Share& share, double height_over_width) {
  const glm::dvec3 position =
      share.width_deg == 360
          ? glm::dvec3(0, -0.3, 0)
          : toward(share.yaw_deg, 0) * -0.92 - glm::dvec3(0, share.low_deg > 0 ? 0.12 : 0.06, 0);
  Stand best;
  for (int pitch_deg = 0; pitch_deg <= 90; ++pitch_deg) {
    const Pose pose{position, rotation_from_degrees({share.yaw_deg, pitch_deg, 0})};
    if (const double ratio = throw_to_cover(share, pose, height_over_width);
        ratio > best.throw_ratio)
      best = {pose, ratio};
  }
  return best;
}

std::string list_of(glm::dvec3 values, double unit) {
  // Adding zero turns -0 into 0.
  values = glm::round(values / unit) * unit + 0.0;
  return fmt::format("[{:.8g}, {:.8g}, {:.8g}]", values.x, values.y, values.z);
}

std::string nodes_text(int count) {
  if (count == 1) return {};
  std::string text =
      "\n# One process each, and the first leads. To use several machines, put in their "
      "addresses,\n"
      "# run cupola keygen, and start the show with cupola launch.";
  for (int i = 0; i < count; ++i)
    text += fmt::format("\n[[node]]\nname = \"node{}\"\naddress = \"127.0.0.1:{}\"\n", i + 1,
                        first_port + i);
  return text;
}

constexpr const char* preamble =
    R"(# The room is in metres: +x right, +y up, -z forward. Angles are degrees.
# After each change, run cupola check on this file. cupola preview shows what the audience sees.
format = 1
rate = 60  # the displays' refresh rate

[viewer]
position = [0, 0, 0]  # the seat for which the picture is right
)";

}  // namespace

std::string starter_rig(const DomePlan& plan) {
  std::string text = fmt::format(R"(# A dome with {} projector{}.
{}
[[screen]]
name = "dome"
shape = "sphere"
center = [0, 0, 0]
radius = {}
aperture = 180
tilt = {}  # positive lowers the front rim
{}
# These places and lenses light all of the dome. Put in those of the real projectors, and then
# align them from the console: add --console 127.0.0.1:8080 to cupola run.)",
                                 plan.projectors, plan.projectors == 1 ? "" : "s", preamble,
                                 plan.radius_m, plan.tilt_deg, nodes_text(plan.projectors));
  const Pose dome{{}, rotation_from_degrees({0, -plan.tilt_deg, 0})};
  const bool alone = plan.projectors == 1;
  int number = 0;
  for (const Share& share : shares_of(plan.projectors)) {
    const Stand stand = alone ? Stand{{{}, rotation_from_degrees({0, 90, 0})}}
                              : stand_for(share, 1.0 * plan.size.y / plan.size.x);
    const Pose pose = within(dome, stand.pose);
    ++number;
    text += fmt::format(
        R"(
[[output]]
name = "p{}"
{}size = [{}, {}]
type = "projector"
screen = "dome"
position = {}  # of the lens
orientation = {}  # yaw to the right, pitch up, roll
{}
# window = {{ monitor = "DP-1", fullscreen = true }}
)",
        number, alone ? "" : fmt::format("node = \"node{}\"\n", number), plan.size.x, plan.size.y,
        list_of(pose.position * plan.radius_m, 0.001), list_of(degrees_of(pose.rotation), 0.01),
        alone
            ? "lens_aperture = 182  # a fisheye lens"
            : fmt::format("throw_ratio = {:.3f}  # distance over image width", stand.throw_ratio));
  }
  return text;
}

std::string starter_rig(const WallPlan& plan) {
  const glm::dvec2 panel_m = glm::normalize(glm::dvec2(plan.size)) * plan.diagonal_inches * 0.0254;
  const glm::dvec2 whole_m = (panel_m + 2 * plan.bezel_m) * glm::dvec2(plan.columns, plan.rows);
  std::string nodes;
  if (plan.columns > 1) {
    nodes = "nodes = [  # of each panel\n";
    for (int i = 0; i < plan.rows * plan.columns; ++i)
      nodes += fmt::format("{} \"node{}\",{}", i % plan.columns == 0 ? " " : "",
                           i % plan.columns + 1, (i + 1) % plan.columns == 0 ? "\n" : "");
    nodes += "]\n";
  }
  return fmt::format(R"(# A wall of monitors, {1} across and {0} high.
{2}{3}
[[output]]
name = "panel"
type = "monitor_wall"
rows = {0}
columns = {1}
size = [{4}, {5}]  # of one panel, in pixels
panel = [{6:.4f}, {7:.4f}]  # of its picture, in metres
bezel = {8}  # on each side of it
center = [0, 0, {9:.3f}]  # of the whole wall
angle = 0  # by which each column is turned in from the last
{10}# window = {{ monitor = 0, fullscreen = true }}  # a node's panels take monitors 0, 1 and so on
)",
                     plan.rows, plan.columns, preamble, nodes_text(plan.columns), plan.size.x,
                     plan.size.y, panel_m.x, panel_m.y, plan.bezel_m,
                     -0.7 * std::max(whole_m.x, whole_m.y), nodes);
}

}  // namespace cupola::display
