#pragma once

#include "cupola/display/rig.hpp"

#include "files/source_file.hpp"

namespace cupola::display {

/// Reads a 3D table in the .cube format of Adobe and Resolve.
[[nodiscard]] ColourTable parse_cube(const SourceFile& file);

}  // namespace cupola::display
