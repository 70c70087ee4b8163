#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <variant>
#include <vector>

namespace cupola::net {

/// Nothing stands for a blob, a time or any other type that has no use here.
using OscValue = std::variant<std::monostate, bool, double, std::string>;

struct OscMessage {
  std::string path;
  std::vector<OscValue> values;
};

/// The messages of a datagram in order, whatever times their bundles name. Throws `BadPacket`.
[[nodiscard]] std::vector<OscMessage> decode_osc(std::span<const std::byte> datagram);

}  // namespace cupola::net
