#pragma once

#include "cupola/display/detail/toml_reader.hpp"
#include "cupola/display/rig.hpp"

namespace cupola::display::detail {

/// The `[tracker]` table, which a rig and a scene may both have.
[[nodiscard]] TrackerSpec read_tracker(const Table& table);

}  // namespace cupola::display::detail
