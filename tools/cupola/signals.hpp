#pragma once

namespace cupola::tool {

/// From now on Ctrl-C, SIGTERM and a closed terminal ask for an orderly stop.
void catch_stop_signals();

[[nodiscard]] bool stop_requested();

}  // namespace cupola::tool
