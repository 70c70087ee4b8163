#pragma once

#include "cupola/runtime/application.hpp"

namespace cupola {

/// All of the `cupola` program, with an application in its shows, previews and renderings. Call it
/// from `main`, which is to return its result. It starts the same program again for each node, and
/// takes over the process's signals and spdlog's default logger.
[[nodiscard]] int run_program(int argc, const char* const* argv,
                              const runtime::Hooks& application = {});

}  // namespace cupola
