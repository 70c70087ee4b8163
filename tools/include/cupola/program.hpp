#pragma once

#include <string>
#include <vector>

#include "cupola/runtime/application.hpp"

namespace cupola {

/// All of the `cupola` program, with an application in its shows, previews and renderings. Call it
/// from `main`, which is to return its result. It starts the same program again for each node, and
/// takes over the process's signals and spdlog's default logger. Options of your own are to be
/// taken out of `argv` and given as `passed_on`: they come first on those nodes' command lines.
[[nodiscard]] int run_program(int argc, const char* const* argv,
                              const runtime::Hooks& application = {},
                              const std::vector<std::string>& passed_on = {});

}  // namespace cupola
