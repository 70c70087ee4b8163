#pragma once

#include <fmt/core.h>

#include "cupola/runtime/node.hpp"

#include "support/pictures.hpp"

namespace cupola::test {

/// A square wall one metre ahead and two across, so that it shows 90 degrees.
inline display::Rig square_wall(int side) {
  return display::parse_rig(fmt::format("[[output]]\nname = 'w'\ntype = 'wall'\nsize = [{0}, {0}]\n"
                                        "lower_left = [-1, -1, -1]\nlower_right = [1, -1, -1]\n"
                                        "upper_left = [-1, 1, -1]",
                                        side),
                            "");
}

/// The tables of a scene with no light at all.
inline const std::string darkness =
    "sun.color = [0, 0, 0]\nsky = { zenith = [0, 0, 0], horizon = [0, 0, 0], ground = [0, 0, 0] "
    "}\n";

/// A square wall one metre ahead that shows this many degrees across.
inline display::Rig telescope(int side, double degrees) {
  return display::parse_rig(
      fmt::format(
          "output = [{{ name = 'w', type = 'frustum', size = [{0}, {0}], horizontal = {1} }}]",
          side, degrees),
      "");
}

/// Level land, or sea, all over the Earth. It is about noon at the origin, with the sun overhead.
inline const std::string flat_earth =
    "earth = { origin = [0, 0, 0], time = 2026-03-20T12:07:00Z, time_rate = 0 }\nsun.shadows = "
    "false\nterrain.relief = 0\n";
inline const std::string all_sea =
    flat_earth + "terrain.coast = { bearing = 0, distance = -9e7 }\n";

/// The light that a pixel shows.
inline glm::dvec3 light_of(glm::u8vec4 pixel) {
  return glm::pow(glm::dvec3(pixel) / 255.0, glm::dvec3(2.2));
}

inline glm::dvec3 total_light(const Picture& picture) {
  glm::dvec3 sum(0);
  for (const glm::u8vec4 pixel : picture.pixels) sum += light_of(pixel);
  return sum;
}

/// The first output's picture of a scene given as text.
inline Picture draw(const display::Rig& rig, const std::string& scene,
                    const fs::path& file = "scene.toml", const runtime::ViewOptions& view = {}) {
  return runtime::render_outputs(rig, runtime::parse_scene(scene, file), view).front();
}

}  // namespace cupola::test
