#pragma once

#include "cupola/display/rig.hpp"

namespace cupola::display {

/// Throws `InputError` if the output is a projector none of whose light lands on its screen.
void require_light_on_screen(const OutputSpec& output);

}  // namespace cupola::display
