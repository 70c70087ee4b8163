#include "wire/wire.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "cupola/net/detail/bytes.hpp"

namespace cupola::net {
namespace {

using detail::ByteReader;
using detail::ByteWriter;
using detail::Malformed;

constexpr std::uint32_t magic = 0x4C505543;  // "CUPL"
enum Type : std::uint16_t { hello = 1, welcome, refusal, frame, ready, swap, stop };

void put_text(ByteWriter& out, std::string_view text) {
  out.put_list(text.substr(0, max_text_bytes));
}

/// A peer's text ends up in logs, so it may not steer a terminal.
std::string get_text(ByteReader& in) {
  auto text = in.get_list<std::string>();
  std::ranges::replace_if(
      text, [](unsigned char c) { return (c < ' ' && c != '\n') || c == 127; }, '?');
  return text;
}

void put_body(ByteWriter& out, const Hello& message) {
  put_text(out, message.name);
  out.put(message.fingerprints);
}
void put_body(ByteWriter& /*out*/, const Welcome& /*message*/) {}
void put_body(ByteWriter& out, const Refusal& message) { put_text(out, message.reason); }
void put_body(ByteWriter& out, const Frame& message) {
  out.put(message.number);
  out.put_list(message.delta);
}
void put_body(ByteWriter& out, const Ready& message) { out.put(message); }
void put_body(ByteWriter& out, const Swap& message) { out.put(message); }
void put_body(ByteWriter& out, const Stop& message) { put_text(out, message.failure); }

Message get_body(ByteReader& in, Type type) {
  switch (type) {
    case hello:
      return Hello{get_text(in), in.get<Fingerprints>()};
    case welcome:
      return Welcome{};
    case refusal:
      return Refusal{get_text(in)};
    case frame:
      return Frame{in.get<std::uint64_t>(), in.get_list<Bytes>()};
    case ready:
      return in.get<Ready>();
    case swap:
      return in.get<Swap>();
    case stop:
      return Stop{get_text(in)};
  }
  throw Malformed(fmt::format("its type, {}, is unknown", static_cast<int>(type)));
}

}  // namespace

Bytes encode(const Message& message) {
  Bytes bytes;
  ByteWriter out(bytes);
  out.put(magic);
  out.put(protocol_version);
  out.put(static_cast<std::uint16_t>(message.index() + 1));
  out.put(std::uint32_t{0});
  std::visit([&](const auto& body) { put_body(out, body); }, message);
  const auto length = static_cast<std::uint32_t>(bytes.size() - header_bytes);
  std::memcpy(&bytes[header_bytes - sizeof(length)], &length, sizeof(length));
  return bytes;
}

void Decoder::feed(std::span<const std::byte> bytes) {
  buffer_.erase(buffer_.begin(), buffer_.begin() + static_cast<std::ptrdiff_t>(consumed_));
  consumed_ = 0;
  buffer_.insert(buffer_.end(), bytes.begin(), bytes.end());
}

std::optional<Message> Decoder::next() {
  const auto waiting = std::span<const std::byte>(buffer_).subspan(consumed_);
  if (waiting.size() < header_bytes) return {};
  ByteReader header(waiting);
  if (header.get<std::uint32_t>() != magic) throw Malformed("it is not Cupola's protocol");
  if (const auto version = header.get<std::uint16_t>(); version != protocol_version) {
    throw Malformed(fmt::format("it is in protocol version {}, and this node speaks version {}",
                                version, protocol_version));
  }
  const auto type = header.get<Type>();
  const auto length = header.get<std::uint32_t>();
  const std::size_t limit =
      max_control_bytes + (type == frame && frames_allowed_ ? max_state_bytes : 0);
  if (length > limit) {
    throw Malformed(fmt::format("it claims {} bytes, and the limit is {}", length, limit));
  }
  if (waiting.size() < header_bytes + length) return {};

  ByteReader body(waiting.subspan(header_bytes, length));
  Message message = get_body(body, type);
  body.expect_end();
  consumed_ += header_bytes + length;
  return message;
}

}  // namespace cupola::net
