#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace cupola::display {

/// Test patterns. They lie on the screen itself, and pass through warp, blend and colour.
enum class Pattern : std::uint8_t {
  none,
  grid,   ///< Lines every 5 degrees from the viewer's seat, numbered every 30.
  grey,   ///< Steps of grey from black to white.
  bars,   ///< Colour bars.
  names,  ///< Each viewport's name and outline, unblended.
  eyes,   ///< Says which eye is seeing it.
  sweep,  ///< Moving bars, which break at a seam if nodes slip out of step.
};

constexpr std::array<std::string_view, 7> pattern_names{"none",  "grid", "grey", "bars",
                                                        "names", "eyes", "sweep"};

}  // namespace cupola::display
