#pragma once

#include <chrono>
#include <cstddef>
#include <functional>
#include <vector>

namespace cupola::runtime {

/// Runs `work` in a child process and returns its bytes. Throws `std::runtime_error` with a clause
/// such as "crashed (Segmentation fault)" if it dies, throws or outlasts `limit`.
[[nodiscard]] std::vector<std::byte> run_isolated(
    const std::function<std::vector<std::byte>()>& work, std::chrono::seconds limit);

}  // namespace cupola::runtime
