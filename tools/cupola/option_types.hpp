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

/// An option with one value, which `parse` is given.
inline CLI::Option* add_parsed(CLI::App& app, const std::string& name,
                               const std::function<void(const std::string&)>& parse,
                               const std::string& help) {
  return app.add_option(name, CLI::callback_t([parse](const CLI::results_t& given) {
                          parse(given.back());
                          return true;
                        }),
                        help);
}

template <typename Target, typename Number>
CLI::Option* add_number(CLI::App& app, const std::string& name, Target& target, Number least,
                        Number most, const std::string& help) {
  return add_parsed(
      app, name,
      [=, &target](const std::string& text) { target = number_in(name, text, least, most); }, help);
}

template <typename Target>
CLI::Option* add_text(CLI::App& app, const std::string& name, Target& target,
                      const std::string& help) {
  return add_parsed(
      app, name,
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
  const auto choose = [=, &target](const std::string& text) {
    const auto found = std::ranges::find(words, text);
    if (found == words.end()) {
      throw CLI::ValidationError(
          name, fmt::format("\"{}\" is not {} or {}", text,
                            fmt::join(words.begin(), words.end() - 1, ", "), words.back()));
    }
    target = static_cast<Enum>(found - words.begin());
  };
  add_parsed(app, name, choose, help)->type_name(fmt::to_string(fmt::join(words, "|")));
}

inline CLI::Option* add_address(CLI::App& app, const std::string& name,
                                std::optional<net::Address>& target, const std::string& help) {
  const auto parse = [=, &target](const std::string& text) {
    target = net::parse_address(text);
    if (!target)
      throw CLI::ValidationError(name, "it takes a host and a port, as in 127.0.0.1:8004");
  };
  return add_parsed(app, name, parse, help)->type_name("ADDR:PORT");
}

}  // namespace cupola::tool
