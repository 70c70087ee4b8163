#pragma once

#include <string>
#include <string_view>
#include <vector>

// What it takes to run other processes in a sanitized build, and to hear what is found in them.
namespace cupola::test {

#ifdef __SANITIZE_ADDRESS__
constexpr bool under_asan = true;
#else
constexpr bool under_asan = false;
#endif

/// Every limit on a wait is this many times as long.
constexpr int slowdown = under_asan ? 3 : 1;

/// Entries "NAME=value" that give another process this one's options for the sanitizers, and
/// AddressSanitizer `more` of them. None in a build without that.
[[nodiscard]] std::vector<std::string> sanitizer_environment(const std::string& more = {});

/// Fails the test if a process's `log` has a sanitizer's report. Its status cannot tell: it may be
/// expected to fail, or be killed, or be a node that its launcher starts again.
void expect_no_sanitizer_report(std::string_view log);

}  // namespace cupola::test
