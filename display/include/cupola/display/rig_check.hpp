#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "cupola/display/rig.hpp"

namespace cupola::display {

/// The rig's notes, and what is allowed but probably not meant, each with its place.
[[nodiscard]] std::vector<std::string> warnings_for(const Rig& rig);

/// Those of the warnings with which the rig cannot run: two nodes on one port.
[[nodiscard]] std::vector<std::string> port_clashes(const Rig& rig);

/// The angle of a pixel along its coarser axis, from the viewer's seat, in minutes of arc.
/// All zero if nothing is lit.
struct Resolution {
  double finest = 0;
  double median = 0;
  double coarsest = 0;
};

[[nodiscard]] Resolution resolution_of(const Rig& rig, std::size_t output);

}  // namespace cupola::display
