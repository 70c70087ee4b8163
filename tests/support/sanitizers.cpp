#include "support/sanitizers.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>

#include <gtest/gtest.h>

namespace cupola::test {
namespace {

std::string inherited_setting(const std::string& name) {
  const char* value = std::getenv(name.c_str());
  return name + '=' + (value != nullptr ? value : "");
}

}  // namespace

std::vector<std::string> sanitizer_environment(const std::string& more) {
  if (!under_asan) return {};
  // Libraries are preloaded before its runtime, and none of them allocates for others. And GCC 12
  // guesses the size of a loaded library's thread-local storage, which can crash the leak check.
  return {"LD_PRELOAD=" CUPOLA_NO_UNLOADING,
          inherited_setting("ASAN_OPTIONS") +
              ":verify_asan_link_order=0:intercept_tls_get_addr=0:" + more,
          inherited_setting("LSAN_OPTIONS"), inherited_setting("UBSAN_OPTIONS")};
}

void expect_no_sanitizer_report(std::string_view log) {
  constexpr std::array signs{"AddressSanitizer:", "LeakSanitizer",
                             "ThreadSanitizer:", ": runtime error: ", "ASan runtime"};
  if (std::ranges::any_of(
          signs, [&](const char* sign) { return log.find(sign) != std::string_view::npos; }))
    ADD_FAILURE() << "A sanitizer has stopped another process:\n" << log;
}

}  // namespace cupola::test
