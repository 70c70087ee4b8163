#pragma once

#include <algorithm>
#include <charconv>

#include <CLI/App.hpp>
#include <fmt/format.h>

#include "cupola/display/detail/toml_reader.hpp"
#include "cupola/net/datagram.hpp"

// Options whose values are checked as they are read.
namespace cupola::tool {

/// All of `text` as a number from `least` to `most`. Unlike CLI11's own, this refuses NaN.
template <typename Number>
Number number_in(const std::string& option, std::string_view text, Number least, Number most) {
  while (text.starts_with(' ') || text.starts_with('+')) text.remove_prefix(1);
  Number value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() ||
      !(value >= least && value <= most)) {
    throw CLI::ValidationError(
        option, fmt::format("\"{}\" is not a {}number from {} to {}", text,
                            std::is_integral_v<Number> ? "whole " : "", least, most));
  }
  return value;
}

template <typename Target, typename Number>
CLI::Option* add_number(CLI::App& app, const std::string& name, Target& target, Number least,
                        Number most, const std::string& help) {
  return app.add_option_function<std::string>(
      name, [=, &target](const std::string& text) { target = number_in(name, text, least, most); },
      help);
}

template <typename Target>
CLI::Option* add_text(CLI::App& app, const std::string& name, Target& target,
                      const std::string& help) {
  return app.add_option_function<std::string>(
      name,
      [=, &target](const std::string& text) {
        if (text.empty()) throw CLI::ValidationError(name, "it is empty");
        target = text;
      },
      help);
}

/// Sets `target` to the value of its enumeration that stands where the given word does in `words`.
template <typename Enum, typename Target>
void add_choice(CLI::App& app, const std::string& name, Target& target,
                const display::detail::Names& words, const std::string& help) {
  auto choose = [=, &target](const CLI::results_t& given) {
    const std::string& text = given.back();
    const auto found = std::ranges::find(words, text);
    if (found == words.end()) {
      throw CLI::ValidationError(
          name, fmt::format("\"{}\" is not {} or {}", text,
                            fmt::join(words.begin(), words.end() - 1, ", "), words.back()));
    }
    target = static_cast<Enum>(found - words.begin());
    return true;
  };
  app.add_option(name, CLI::callback_t(std::move(choose)), help)
      ->type_name(fmt::to_string(fmt::join(words, "|")));
}

inline CLI::Option* add_address(CLI::App& app, const std::string& name,
                                std::optional<net::Address>& target, const std::string& help) {
  const auto parse = [=, &target](const std::string& text) {
    target = net::parse_address(text);
    if (!target)
      throw CLI::ValidationError(name, "it takes a host and a port, as in 127.0.0.1:8004");
  };
  return app.add_option_function<std::string>(name, parse, help)->type_name("ADDR:PORT");
}

}  // namespace cupola::tool
