#pragma once

#include <cstddef>
#include <vector>

#include "cupola/display/image.hpp"
#include "cupola/display/rig.hpp"

namespace cupola::display {

/// What an output really shows, at its size and with the eyes packed as in its window.
struct Measurement {
  FloatImage rays;   ///< Unit directions from the eye in the room frame; zero where unlit.
  FloatImage blend;  ///< The weight, in all three channels.
};

/// Draws a world whose colour is its direction through the same tiles and warp pass as a show.
/// Gives one measurement for each of the output's pages. Needs a current OpenGL context.
[[nodiscard]] std::vector<Measurement> probe(const Rig& rig, std::size_t output);

}  // namespace cupola::display
