#include "support/reference_optics.hpp"

#include <cmath>

#include <fmt/core.h>

#include "support/scratch.hpp"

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

/// The inside of an octahedron, 4 m from its middle to each corner, in centimetres.
Screen octahedron() {
  static const Scratch scratch;
  static const fs::path file =
      scratch.write("screen.obj",
                    "v 400 0 0\nv -400 0 0\nv 0 400 0\nv 0 -400 0\nv 0 0 400\nv 0 0 -400\n"
                    "f 1 3 5\nf 1 3 6\nf 1 4 5\nf 1 4 6\nf 2 3 5\nf 2 3 6\nf 2 4 5\nf 2 4 6\n");
  return {fmt::format("shape = 'mesh'\nfile = '{}'\nscale = 0.01\n", file.string()),
          [](dvec3 p) { return std::abs(p.x) + std::abs(p.y) + std::abs(p.z) - 4; },
          [](dvec3) { return true; }};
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

dvec3 toward(double azimuth, double elevation) {
  return reference_rotation(azimuth, elevation, 0) * dvec3(0, 0, -1);
}

ReferenceOutput plain(const std::string& name, const std::string& keys, glm::ivec2 size,
                      const std::function<std::optional<dvec3>(dvec2, dvec3)>& ray) {
  return {name, keys, "", size, ray};
}

/// A projector under a dome of 5 m, whose lens or mirror `leave` describes: it moves the ray's
/// start and gives its direction.
ReferenceOutput under_dome(const std::string& name, const std::string& keys, dvec3 position,
                           const std::function<std::optional<dvec3>(dvec2, dvec3&)>& leave) {
  const Screen dome = sphere({0, 0, 0}, 5, 180, 0);
  return {name,
          fmt::format("type = 'projector'\nscreen = 's'\nposition = {}\n{}", list(position), keys),
          "[[screen]]\nname = 's'\n" + dome.keys,
          {320, 200},
          [=](dvec2 uv, dvec3 eye) -> std::optional<dvec3> {
            dvec3 start = position;
            const auto direction = leave((2.0 * uv - 1.0) * dvec2(1, -200.0 / 320), start);
            const auto point =
                direction ? march(dome, start, glm::normalize(*direction)) : std::nullopt;
            if (!point) return {};
            return glm::normalize(*point - eye);
          }};
}

std::vector<ReferenceOutput> special_projectors() {
  return {
      under_dome("DistortingLens",
                 "orientation = [10, 30, 0]\nthrow_ratio = 0.8\ndistortion = [-0.08, 0.02]",
                 {0, -0.3, 3},
                 [](dvec2 p, dvec3&) {
                   const double r = glm::length(p);
                   return reference_rotation(10, 30, 0) *
                          dvec3(p * (1 - 0.08 * r * r + 0.02 * std::pow(r, 4)), -1.6);
                 }),
      under_dome("FisheyeLens", "orientation = [0, 80, 0]\nlens_aperture = 170\nimage_circle = 0.8",
                 {0.3, -0.5, 1},
                 [](dvec2 p, dvec3&) -> std::optional<dvec3> {
                   if (glm::length(p) > 0.8) return {};
                   const double around = glm::degrees(std::atan2(p.x, p.y));
                   return reference_rotation(0, 80, around) * toward(0, glm::length(p) / 0.8 * 85);
                 }),
      under_dome("SphericalMirror",
                 "orientation = [180, 9, 0]\nthrow_ratio = 2.4\nmirror = { center = [0, 0, 4.6], "
                 "radius = 0.3 }",
                 {0, 0, 3.6},
                 [](dvec2 p, dvec3& start) -> std::optional<dvec3> {
                   const dvec3 direction =
                       glm::normalize(reference_rotation(180, 9, 0) * dvec3(p, -4.8));
                   const dvec3 centre(0, 0, 4.6);
                   dvec3 inside = start + direction * glm::dot(centre - start, direction);
                   if (glm::distance(inside, centre) >= 0.3) return {};
                   for (int halving = 0; halving < 45; ++halving) {
                     const dvec3 middle = (start + inside) / 2.0;
                     (glm::distance(middle, centre) < 0.3 ? inside : start) = middle;
                   }
                   const dvec3 normal = glm::normalize(start - centre);
                   return direction - 2 * glm::dot(direction, normal) * normal;
                 }),
      projector("ProjectorOnMesh", octahedron(), {320, 200}, {0.2, -0.3, 1}, {8, 5, 10}, 0.7,
                {0, 0.1}),
  };
}

std::vector<ReferenceOutput> panoramas() {
  return {
      plain("FrustumByAngles",
            "type = 'frustum'\nhorizontal = [-20, 45]\nvertical = [5, 40]\norientation = [-40, 15, "
            "-25]",
            {320, 200},
            [](dvec2 uv, dvec3) {
              const auto edge = [](double a, double b, double t) {
                return glm::mix(std::tan(glm::radians(a)), std::tan(glm::radians(b)), t);
              };
              return glm::normalize(reference_rotation(-40, 15, -25) *
                                    dvec3(edge(-20, 45, uv.x), edge(40, 5, uv.y), -1));
            }),
      // Short of the poles, where a whole row shows one direction.
      plain("Equirectangular",
            "type = 'equirectangular'\nvertical = 150\norientation = [30, 10, 0]", {400, 200},
            [](dvec2 uv, dvec3) {
              return reference_rotation(30, 10, 0) * toward(360 * (uv.x - 0.5), 150 * (0.5 - uv.y));
            }),
      plain("CylindricalPanorama",
            "type = 'cylindrical'\nhorizontal = [-100, 140]\nvertical = [0, 45]\nradius = "
            "4\ncenter = [0, -1, 0]",
            {400, 120},
            [](dvec2 uv, dvec3 eye) {
              return glm::normalize(4.0 * toward(240 * uv.x - 100, 0) + dvec3(0, 3 - 4 * uv.y, 0) -
                                    eye);
            }),
      plain("CroppedOffsetFisheye",
            "type = 'fisheye'\naperture = 250\ncrop = { top = 0.25 }\noffset = [0.1, -0.2, 0.15]",
            {320, 240},
            [](dvec2 uv, dvec3) -> std::optional<dvec3> {
              const dvec2 disc(2 * uv.x - 1, 1.5 * uv.y - 0.5);
              if (glm::length(disc) > 1) return {};
              return glm::normalize(
                  toward(glm::degrees(std::atan2(disc.x, disc.y)), 90 - 125 * glm::length(disc)) -
                  dvec3(0.1, -0.2, 0.15));
            }),
  };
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
  std::vector<ReferenceOutput> outputs{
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
  for (const auto& more : {special_projectors(), panoramas()})
    outputs.insert(outputs.end(), more.begin(), more.end());
  return outputs;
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
