#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <variant>

#include "cupola/net/cluster.hpp"

// The messages of frame lock and their bytes. docs/cluster.md gives the layout.
namespace cupola::net {

constexpr std::uint16_t protocol_version = 1;
constexpr std::size_t header_bytes = 12;
constexpr std::size_t max_text_bytes = 2000;
/// The limit on every message but a frame.
constexpr std::size_t max_control_bytes = 4096;

struct Hello {
  std::string name;
  Fingerprints fingerprints;
};
struct Welcome {};
struct Refusal {
  std::string reason;
};
struct Ready {
  std::uint64_t number = 0;
  std::uint64_t state_hash = 0;
};
struct Swap {
  std::uint64_t number = 0;
};
struct Stop {
  std::string failure;  ///< Empty when the show ends in order.
};

/// A message's place in this list, from 1, is its type on the wire.
using Message = std::variant<Hello, Welcome, Refusal, Frame, Ready, Swap, Stop>;

[[nodiscard]] Bytes encode(const Message& message);

/// Cuts a stream of bytes into messages. It never holds more than has really arrived, so a length
/// that lies allocates nothing.
class Decoder {
 public:
  /// Only a link to the leader may carry frames.
  explicit Decoder(bool frames_allowed) : frames_allowed_(frames_allowed) {}

  void feed(std::span<const std::byte> bytes);

  /// The next whole message, if there is one. Throws `detail::Malformed`.
  [[nodiscard]] std::optional<Message> next();

 private:
  bool frames_allowed_;
  Bytes buffer_;
  std::size_t consumed_ = 0;
};

}  // namespace cupola::net
