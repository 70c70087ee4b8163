#pragma once

#include <algorithm>
#include <string>
#include <string_view>

namespace cupola::net::detail {

/// Another machine's text ends up in logs, so it may not steer a terminal. Each control character
/// that is not in `kept` becomes a question mark.
[[nodiscard]] inline std::string printable(std::string text, std::string_view kept) {
  const auto steers = [&](char c) {
    return (static_cast<unsigned char>(c) < ' ' || c == 127) &&
           kept.find(c) == std::string_view::npos;
  };
  std::ranges::replace_if(text, steers, '?');
  return text;
}

}  // namespace cupola::net::detail
