#pragma once

#include "cupola/display/rig.hpp"

namespace cupola::display {

/// How many eyes lie across and down an output.
[[nodiscard]] inline glm::ivec2 eyes_packed(Stereo stereo) {
  return {stereo == Stereo::side_by_side ? 2 : 1, stereo == Stereo::top_bottom ? 2 : 1};
}

}  // namespace cupola::display
