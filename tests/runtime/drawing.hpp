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

/// The first output's picture of a scene given as text.
inline Picture draw(const display::Rig& rig, const std::string& scene,
                    const fs::path& file = "scene.toml", const runtime::ViewOptions& view = {}) {
  return runtime::render_outputs(rig, runtime::parse_scene(scene, file), view).front();
}

}  // namespace cupola::test
