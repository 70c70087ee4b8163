#pragma once

#include <functional>
#include <optional>

#include <gmock/gmock.h>

#include "cupola/display/image.hpp"

#include "support/scratch.hpp"

namespace cupola::test {

using display::FloatImage;
using display::Picture;

[[nodiscard]] Picture read_png(const fs::path& path);

/// Written from the format's description. Throws unless the file is three-channel little-endian.
[[nodiscard]] FloatImage read_pfm(const fs::path& path);

/// The byte that a display with a gamma of 2.2 needs for this much light.
[[nodiscard]] double code_for(double light);

/// The pixel that shows this linear light, give or take rounding.
MATCHER_P3(Shows, r, g, b, "") {
  *result_listener << "is " << +arg.r << ", " << +arg.g << ", " << +arg.b;
  return glm::distance(glm::dvec3(arg), {code_for(r), code_for(g), code_for(b)}) < 2;
}

/// How many pixels differ by more than `tolerance` in some channel. All, if the sizes differ.
[[nodiscard]] std::size_t pixels_differing(const Picture& a, const Picture& b, int tolerance = 0);

[[nodiscard]] std::size_t count_pixels(const Picture& picture,
                                       const std::function<bool(glm::ivec3)>& counts);

[[nodiscard]] std::size_t count_colours(const Picture& picture);

[[nodiscard]] Picture cropped(const Picture& picture, glm::ivec2 origin, glm::ivec2 size);

/// The centre of the picture's red light, with pixel (i, j) at (i + 0.5, j + 0.5).
[[nodiscard]] std::optional<glm::dvec2> centre_of_light(const Picture& picture);

}  // namespace cupola::test
