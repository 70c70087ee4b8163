#pragma once

#include <string>

#include "cupola/display/detail/gl.hpp"
#include "cupola/display/pattern.hpp"
#include "cupola/display/rig.hpp"

namespace cupola::display {

/// The words of a pattern as a mask, top row first. For `Pattern::names` it spans the pane; for the
/// others, all azimuths from -180 degrees and all elevations from 90 down.
[[nodiscard]] gl::Texture lettering_for(Pattern pattern, const Pane& pane, const std::string& name,
                                        const std::string& node);

/// Light on dark, with tabs between columns.
[[nodiscard]] Picture caption_of(const std::string& text);

}  // namespace cupola::display
