#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <optional>
#include <string>

#include "cupola/net/detail/bytes.hpp"

// Two ends of one description of a value's bytes, so that writing and reading cannot drift apart.
namespace cupola::runtime {

template <typename Doubles>
auto bits_of(const Doubles& value) {
  return std::bit_cast<std::array<std::uint64_t, sizeof(Doubles) / sizeof(std::uint64_t)>>(value);
}

template <typename Doubles>
bool is_finite(const Doubles& value) {
  return std::ranges::all_of(bits_of(value), [](std::uint64_t bits) {
    return std::isfinite(std::bit_cast<double>(bits));
  });
}

template <typename Doubles>
Doubles get_finite(net::detail::ByteReader& in) {
  const auto value = in.get<Doubles>();
  if (!is_finite(value)) throw net::detail::Malformed("a number is not finite");
  return value;
}

struct Saving {
  net::detail::ByteWriter out;

  /// Each is a double, or holds nothing else.
  void numbers(const auto&... values) { (out.put(values), ...); }
  void whole(const auto& value) { out.put(value); }
  void flag(bool value) { out.put(value); }
  void choice(auto value, std::size_t /*count*/) { out.put(static_cast<std::uint8_t>(value)); }
  void text(const std::string& value) { out.put_list(value); }
  void optional(const auto& value, auto each) {
    flag(value.has_value());
    if (value) each(*value);
  }
  void list(const auto& values, std::size_t /*most*/, auto each) {
    out.put(static_cast<std::uint32_t>(values.size()));
    for (const auto& value : values) each(value);
  }
};

/// Throws `net::detail::Malformed`.
struct Loading {
  net::detail::ByteReader& in;

  template <typename... Doubles>
  void numbers(Doubles&... values) {
    ((values = get_finite<Doubles>(in)), ...);
  }
  template <typename Integer>
  void whole(Integer& value) {
    value = in.get<Integer>();
  }
  void flag(bool& value) { value = in.get<std::uint8_t>() != 0; }
  template <typename Enum>
  void choice(Enum& value, std::size_t count) {
    const auto number = in.get<std::uint8_t>();
    if (number >= count) throw net::detail::Malformed("a choice is unknown");
    value = static_cast<Enum>(number);
  }
  void text(std::string& value) { value = in.get_list<std::string>(); }
  void optional(auto& value, auto each) {
    value.reset();
    if (in.get<std::uint8_t>() != 0) each(value.emplace());
  }
  void list(auto& values, std::size_t most, auto each) {
    const auto count = in.get<std::uint32_t>();
    if (count > most) throw net::detail::Malformed("a list is too long");
    values.resize(count);
    for (auto& value : values) each(value);
  }
};

}  // namespace cupola::runtime
