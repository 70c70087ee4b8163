#include "support/reference_optics.hpp"

#include <cmath>

#include <fmt/core.h>

namespace cupola::test {
namespace {

using glm::dvec2;
using glm::dvec3;

std::string list(dvec3 v) { return fmt::format("[{}, {}, {}]", v.x, v.y, v.z); }

struct Screen {
  std::string keys;
  std::function<double(dvec3)> side;  ///< Changes sign across the surface.
  std::function<bool(dvec3)> within;
};

Screen sphere(dvec3 centre, double radius, double aperture, double tilt) {
  const dvec3 pole = reference_rotation(0, -tilt, 0) * dvec3(0, 1, 0);
  return {fmt::format("shape = 'sphere'\ncenter = {}\nradius = {}\naperture = {}\ntilt = {}\n",
                      list(centre), radius, aperture, tilt),
          [=](dvec3 p) { return glm::distance(p, centre) - radius; },
          [=](dvec3 p) {
            return glm::degrees(std::acos(glm::dot(glm::normalize(p - centre), pole))) <=
                   aperture / 2;
          }};
}

Screen cylinder(dvec3 centre, double radius, double arc, double bottom, double top) {
  return {
      fmt::format("shape = 'cylinder'\ncenter = {}\nradius = {}\narc = {}\nbottom = {}\ntop = {}\n",
                  list(centre), radius, arc, bottom, top),
      [=](dvec3 p) { return std::hypot(p.x - centre.x, p.z - centre.z) - radius; },
      [=](dvec3 p) {
        const double azimuth = glm::degrees(std::atan2(p.x - centre.x, centre.z - p.z));
        return std::abs(azimuth) <= arc / 2 && p.y >= bottom && p.y <= top;
      }};
}

/// Four metres by two, three ahead, and leaning toward the viewer.
Screen leaning_plane() {
  return {
      "shape = 'plane'\nlower_left = [-2, -1, -3.5]\nlower_right = [2, -1, -3.5]\nupper_left = "
      "[-2, 1, -2.5]\n",
      [](dvec3 p) { return p.z + 3 - p.y / 2; },
      [](dvec3 p) { return std::abs(p.x) <= 2 && std::abs(p.y) <= 1; }};
}

std::optional<dvec3> march(const Screen& screen, dvec3 from, dvec3 direction) {
  constexpr double stride_m = 0.25;
  for (int step = 0; step < 60; ++step) {
    dvec3 near = from + direction * (step * stride_m);
    dvec3 far = near + direction * stride_m;
    const bool inside = screen.side(near) < 0;
    if (inside == (screen.side(far) < 0)) continue;
    for (int halving = 0; halving < 36; ++halving) {
      const dvec3 middle = (near + far) / 2.0;
      ((screen.side(middle) < 0) == inside ? near : far) = middle;
    }
    if (screen.within(near)) return near;
  }
  return {};
}

ReferenceOutput projector(const std::string& name, const Screen& screen, glm::ivec2 size,
                          dvec3 position, dvec3 angles, double throw_ratio, dvec2 shift) {
  const glm::dmat3 rotation = reference_rotation(angles.x, angles.y, angles.z);
  return {name,
          fmt::format("type = 'projector'\nscreen = 's'\nposition = {}\norientation = {}\n"
                      "throw_ratio = {}\nlens_shift = [{}, {}]\n",
                      list(position), list(angles), throw_ratio, shift.x, shift.y),
          "[[screen]]\nname = 's'\n" + screen.keys, size,
          [=](dvec2 uv, dvec3 eye) -> std::optional<dvec3> {
            const dvec3 own((uv.x - 0.5 + shift.x) / throw_ratio,
                            (0.5 - uv.y + shift.y) * size.y / size.x / throw_ratio, -1);
            const auto point = march(screen, position, glm::normalize(rotation * own));
            if (!point) return {};
            return glm::normalize(*point - eye);
          }};
}

ReferenceOutput wall(const std::string& name, dvec3 lower_left, dvec3 lower_right,
                     dvec3 upper_left) {
  return {name,
          fmt::format("type = 'wall'\nlower_left = {}\nlower_right = {}\nupper_left = {}\n",
                      list(lower_left), list(lower_right), list(upper_left)),
          "",
          {320, 200},
          [=](dvec2 uv, dvec3 eye) {
            return glm::normalize(glm::mix(lower_left, lower_right, uv.x) +
                                  (1 - uv.y) * (upper_left - lower_left) - eye);
          }};
}

ReferenceOutput fisheye(const std::string& name, glm::ivec2 size, double aperture, double tilt) {
  return {name, fmt::format("type = 'fisheye'\naperture = {}\ntilt = {}\n", aperture, tilt), "",
          size, [=](dvec2 uv, dvec3) -> std::optional<dvec3> {
            const dvec2 from_centre = (uv - 0.5) * dvec2(size) / (std::min(size.x, size.y) / 2.0);
            if (glm::length(from_centre) > 1) return {};
            const double azimuth = glm::degrees(std::atan2(from_centre.x, from_centre.y));
            const double elevation = 90 - glm::length(from_centre) * aperture / 2;
            return reference_rotation(0, -tilt, 0) * reference_rotation(azimuth, elevation, 0) *
                   dvec3(0, 0, -1);
          }};
}

}  // namespace

glm::dmat3 reference_rotation(double yaw_deg, double pitch_deg, double roll_deg) {
  const dvec3 angle = glm::radians(dvec3(-yaw_deg, pitch_deg, -roll_deg));
  const dvec3 c = glm::cos(angle);
  const dvec3 s = glm::sin(angle);
  const glm::dmat3 about_y({c.x, 0, -s.x}, {0, 1, 0}, {s.x, 0, c.x});
  const glm::dmat3 about_x({1, 0, 0}, {0, c.y, s.y}, {0, -s.y, c.y});
  const glm::dmat3 about_z({c.z, s.z, 0}, {-s.z, c.z, 0}, {0, 0, 1});
  return about_y * about_x * about_z;
}

std::string ReferenceOutput::rig(const std::string& viewer, const std::string& stereo) const {
  return fmt::format("[viewer]\n{}\n{}[[output]]\nname = 'o'\nsize = [{}, {}]\nstereo = '{}'\n{}",
                     viewer, screens, size.x, size.y, stereo, keys);
}

std::vector<ReferenceOutput> reference_outputs() {
  return {
      wall("FrontWall", {-1.6, -1, -2}, {1.6, -1, -2}, {-1.6, 1, -2}),
      wall("Floor", {-1.5, -1.7, 1}, {1.5, -1.7, 1}, {-1.5, -1.7, -2}),
      wall("SkewedSideWall", {1.5, -0.8, -2}, {2.2, -0.5, 0.7}, {1.3, 1, -1.9}),
      projector("ProjectorOnPlane", leaning_plane(), {320, 200}, {0.4, 1, 1}, {-6, -5, 9}, 0.9,
                {0.05, -0.25}),
      projector("RearProjector", leaning_plane(), {320, 200}, {0, 0.5, -7}, {180, -7, 0}, 1.1,
                {0, 0}),
      projector("ProjectorOnCylinder", cylinder({0.1, 9, -0.2}, 3, 200, -1, 1.2), {320, 180},
                {-0.5, 1.3, 0.6}, {62, -4, -6}, 0.6, {-0.1, -0.4}),
      projector("ProjectorOnTiltedDome", sphere({0, 0.3, 0.2}, 5, 165, 20), {320, 200},
                {0.5, -0.3, 4.2}, {-12, 14, 17}, 0.8, {0.12, 0.2}),
      projector("ProjectorFromOutsideDome", sphere({0, 0, 0}, 4, 180, 0), {240, 320}, {5, -2.5, 0},
                {-90, 30, 0}, 1.2, {0, 0}),
      fisheye("DomeMaster", {256, 256}, 180, 0),
      fisheye("TiltedWideFisheye", {400, 240}, 230, 27),
      fisheye("NarrowFisheye", {200, 260}, 70, 90),
      // At 360 degrees the whole rim shows one direction, so an error has no size in pixels.
      fisheye("NearlyWholeSphere", {256, 256}, 330, -10),
  };
}

std::optional<double> pixels_off(const ReferenceOutput& output, glm::ivec2 size, dvec2 uv,
                                 dvec3 eye, dvec3 seen) {
  constexpr double step = 0.01;
  const auto here = output.ray(uv, eye);
  const auto right = output.ray(uv + dvec2(step / size.x, 0), eye);
  const auto down = output.ray(uv + dvec2(0, step / size.y), eye);
  if (!here || !right || !down) return {};
  const glm::dmat3 per_pixel((*right - *here) / step, (*down - *here) / step, *here);
  const dvec3 solved = glm::inverse(per_pixel) * seen;
  return solved.z > 0 ? glm::length(dvec2(solved)) / solved.z : INFINITY;
}

}  // namespace cupola::test
