#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

namespace cupola::net {

/// The secret that a cluster's nodes share. It is their pre-shared key in TLS 1.3.
struct Key {
  std::array<std::uint8_t, 32> secret{};

  bool operator==(const Key&) const = default;
};

/// From the system's source of randomness.
[[nodiscard]] Key generate_key();

/// The text of a key file.
[[nodiscard]] std::string format_key(const Key& key);

/// Throws `std::invalid_argument` with the cause, which never quotes the text.
[[nodiscard]] Key parse_key(std::string_view text);

/// 32 hexadecimal digits that only holders of the key can work out, and that give away nothing of
/// it.
[[nodiscard]] std::string derive_token(const Key& key, std::string_view purpose);

/// It takes as long however early the two differ.
[[nodiscard]] bool is_same_secret(std::string_view a, std::string_view b);

}  // namespace cupola::net
