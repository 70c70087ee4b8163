#pragma once

#include "cupola/runtime/node.hpp"

namespace cupola::tool {

/// From now on Ctrl-C asks to stop the show. SIGTERM and a closed terminal ask only that this
/// process leave it, since they are what a machine that is shutting down sends.
void catch_stop_signals();

[[nodiscard]] runtime::Request requested();

}  // namespace cupola::tool
