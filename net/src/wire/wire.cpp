#include "wire/wire.hpp"

#include <cmath>
#include <tuple>

#include <fmt/core.h>

#include "cupola/net/detail/printable.hpp"

namespace cupola::net {
namespace {

using detail::ByteReader;
using detail::ByteWriter;
using detail::Malformed;

constexpr std::uint32_t magic = 0x4C505543;  // "CUPL"
/// Over 30 years. Sums of a few clock readings then cannot overflow.
constexpr Nanoseconds longest{std::int64_t{1} << 60};

template <typename T, typename... Any>
concept one_of = (std::is_same_v<std::remove_const_t<T>, Any> || ...);

/// Each message's fields, in their order on the wire.
template <typename T>
auto fields_of(T& m) {
  // clang-format off
  if constexpr (one_of<T, Welcome, Ask>) return std::tie();
  if constexpr (one_of<T, Hello>) return std::tie(m.name, m.roster, m.callee);
  if constexpr (one_of<T, Refusal>) return std::tie(m.reason);
  if constexpr (one_of<T, Draw>)
    return std::tie(m.number, m.epoch, m.edition, m.time_s, m.ticket, m.last_swap, m.delta);
  if constexpr (one_of<T, Ready>) return std::tie(m.number, m.state_hash, m.note);
  if constexpr (one_of<T, Swap>) return std::tie(m.number, m.nodes, m.slowest, m.slowest_took);
  if constexpr (one_of<T, Stop>) return std::tie(m.failure);
  if constexpr (one_of<T, Standing>)
    return std::tie(m.role, m.leader, m.epoch, m.ticket, m.responsive, m.clear_from, m.rig,
                    m.showing, m.prepared);
  if constexpr (one_of<T, Echo>) return std::tie(m.sent, m.answers, m.held);
  if constexpr (one_of<T, Status>)
    return std::tie(m.standing, m.nodes, m.next_frame, m.time_s, m.echo);
  if constexpr (one_of<T, Edition>) return std::tie(m.id, m.rigs, m.files, m.manifest);
  if constexpr (one_of<T, Offer>) return std::tie(m.now, m.next);
  if constexpr (one_of<T, Decline>) return std::tie(m.edition, m.why);
  if constexpr (one_of<T, Leave>) return std::tie(m.why);
  if constexpr (one_of<T, Report>)
    return std::tie(m.version, m.role, m.leader, m.epoch, m.nodes, m.frame, m.draw_ms, m.skew_ms);
  if constexpr (one_of<T, Fetch>) return std::tie(m.digest, m.offset);
  if constexpr (one_of<T, Piece>) return std::tie(m.bytes);
  // clang-format on
}

template <typename T>
concept plain = std::is_scalar_v<T> || one_of<T, Digest, Nanoseconds>;
template <typename T>
concept list = one_of<T, Bytes, std::vector<std::uint64_t>, std::vector<FileId>>;
template <typename T>
concept maybe = requires(T value) {
  value.has_value();
};

template <typename T>
void put(ByteWriter& out, const T& value) {
  if constexpr (plain<T>) {
    out.put(value);
  } else if constexpr (list<T>) {
    out.put_list(value);
  } else if constexpr (one_of<T, std::string>) {
    out.put_list(std::string_view(value).substr(0, max_text_bytes));
  } else if constexpr (maybe<T>) {
    out.put(value.has_value());
    if (value) put(out, *value);
  } else {
    std::apply([&](const auto&... field) { (put(out, field), ...); }, fields_of(value));
  }
}

template <typename T>
bool is_sound(T value) {
  if constexpr (one_of<T, double>) return std::isfinite(value);
  if constexpr (one_of<T, Role>) return value <= Role::leading;
  if constexpr (one_of<T, Nanoseconds>) return value >= Nanoseconds(0) && value < longest;
  return true;
}

template <typename T>
void get(ByteReader& in, T& value) {
  if constexpr (one_of<T, bool>) {
    const auto byte = in.get<std::uint8_t>();
    if (byte > 1) throw Malformed("a flag is neither 0 nor 1");
    value = byte == 1;
  } else if constexpr (plain<T>) {
    value = in.get<T>();
    if (!is_sound(value)) throw Malformed("a number is out of range");
  } else if constexpr (list<T>) {
    value = in.get_list<T>();
  } else if constexpr (one_of<T, std::string>) {
    value = detail::printable(in.get_list<std::string>(), "\n");
    if (value.size() > max_text_bytes) throw Malformed("a text is too long");
  } else if constexpr (maybe<T>) {
    bool present = false;
    get(in, present);
    if (present) get(in, value.emplace());
  } else {
    std::apply([&](auto&... field) { (get(in, field), ...); }, fields_of(value));
  }
}

template <std::size_t index = 0>
Message blank_of(std::uint16_t type) {
  if constexpr (index == std::variant_size_v<Message>) {
    throw Malformed(fmt::format("its type, {}, is unknown", type));
  } else {
    return type == index + 1 ? Message(std::in_place_index<index>) : blank_of<index + 1>(type);
  }
}

bool may_be_large(const Message& message) {
  return std::holds_alternative<Draw>(message) || std::holds_alternative<Offer>(message) ||
         std::holds_alternative<Piece>(message) || std::holds_alternative<Ready>(message);
}

[[noreturn]] void refuse_version(std::uint16_t version, std::uint16_t type, ByteReader body) {
  std::string name;
  try {
    if (type == 1) get(body, name);
  } catch (const Malformed&) {
    name.clear();
  }
  throw Mismatch(fmt::format("it speaks protocol version {}, and this program version {}. Install "
                             "the same Cupola on every machine",
                             version, protocol_version),
                 name);
}

}  // namespace

Bytes encode(const Message& message) {
  Bytes bytes;
  bytes.reserve(128);
  ByteWriter out(bytes);
  out.put(magic);
  out.put(protocol_version);
  out.put(static_cast<std::uint16_t>(message.index() + 1));
  out.put(std::uint32_t{0});
  std::visit([&](const auto& body) { put(out, body); }, message);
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
  const auto version = header.get<std::uint16_t>();
  const auto type = header.get<std::uint16_t>();
  const auto length = header.get<std::uint32_t>();
  if (version != protocol_version) refuse_version(version, type, header);
  Message message = blank_of(type);
  const std::size_t limit =
      max_control_bytes + (large_allowed_ && may_be_large(message) ? max_state_bytes : 0);
  if (length > limit) {
    throw Malformed(fmt::format("it claims {} bytes, and the limit is {}", length, limit));
  }
  if (waiting.size() < header_bytes + length) return {};

  ByteReader body(waiting.subspan(header_bytes, length));
  std::visit([&](auto& blank) { get(body, blank); }, message);
  body.expect_end();
  consumed_ += header_bytes + length;
  return message;
}

}  // namespace cupola::net
