#pragma once

#include <chrono>
#include <string>
#include <vector>

namespace cupola::tool {

/// Runs this program once for each of `nodes`, with `arguments` and `--node`, and waits for them
/// all. None outlives this process, however it ends. Once one has ended, the rest have `patience`
/// to follow. Throws one `Failure`, the most direct, however many of them fail.
void launch_nodes(const std::vector<std::string>& arguments, const std::vector<std::string>& nodes,
                  std::chrono::duration<double> patience);

}  // namespace cupola::tool
