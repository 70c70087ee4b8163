#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "cupola/net/detail/bytes.hpp"

#include "wire/messages.hpp"

// Messages as bytes.
namespace cupola::net {

constexpr std::uint16_t protocol_version = 3;
constexpr std::size_t header_bytes = 12;
constexpr std::size_t max_text_bytes = 2000;
/// The limit on every message but a draw, a ready, an offer and a piece.
constexpr std::size_t max_control_bytes = 4096;

[[nodiscard]] Bytes encode(const Message& message);

/// The other end is Cupola, but has another protocol or key. `what` is a clause that says which.
class Mismatch : public detail::Malformed {
 public:
  Mismatch(const std::string& clause, std::string name)
      : Malformed(clause), name_(std::move(name)) {}
  /// What it calls itself, unproven. Empty if it has not said.
  [[nodiscard]] const std::string& name() const { return name_; }

 private:
  std::string name_;
};

/// Cuts a stream of bytes into messages. It never holds more than has really arrived, so a length
/// that lies allocates nothing.
class Decoder {
 public:
  /// Only a link to a node that has been let in may carry large messages.
  void allow_large() { large_allowed_ = true; }

  void feed(std::span<const std::byte> bytes);

  /// The next whole message, if there is one. Throws `detail::Malformed`.
  [[nodiscard]] std::optional<Message> next();

 private:
  bool large_allowed_ = false;
  Bytes buffer_;
  std::size_t consumed_ = 0;
};

}  // namespace cupola::net
