#include "cupola/net/osc.hpp"

#include <lo/lo.h>

#include "host/fields.hpp"

namespace cupola::net {
namespace {

constexpr int deepest_bundle = 8;

OscValue value_of(lo_type type, lo_arg* argument) {
  if (type == LO_TRUE || type == LO_FALSE) return type == LO_TRUE;
  if (type == LO_STRING || type == LO_SYMBOL)
    return std::string(reinterpret_cast<const char*>(argument));
  if (lo_is_numerical_type(type) != 0) return static_cast<double>(lo_hires_val(type, argument));
  return {};
}

OscMessage message_in(std::span<const std::byte> bytes) {
  if (Fields{bytes}.byte(0) != '/') throw BadPacket("it is not OSC");
  // liblo 0.31 reads to the end of a string before it looks at the size, so one is made sure of.
  Bytes padded(bytes.begin(), bytes.end());
  padded.resize(padded.size() + 8);
  const std::unique_ptr<void, void (*)(lo_message)> parsed(
      lo_message_deserialise(padded.data(), bytes.size(), nullptr), lo_message_free);
  if (!parsed) throw BadPacket("it is not a whole OSC message");
  OscMessage message{reinterpret_cast<const char*>(padded.data()), {}};
  const std::string_view types = lo_message_get_types(parsed.get());
  lo_arg* const* arguments = lo_message_get_argv(parsed.get());
  for (std::size_t i = 0; i < types.size(); ++i)
    message.values.push_back(value_of(static_cast<lo_type>(types[i]), arguments[i]));
  return message;
}

void add_messages(std::span<const std::byte> bytes, int depth, std::vector<OscMessage>& messages) {
  constexpr std::string_view mark("#bundle\0", 8);
  if (bytes.size() < mark.size() ||
      !std::ranges::equal(bytes.first(mark.size()), std::as_bytes(std::span(mark))))
    return messages.push_back(message_in(bytes));
  if (depth == deepest_bundle) throw BadPacket("its bundles are nested too deeply");
  for (std::size_t at = 16; at < bytes.size();) {
    const auto size = Fields{bytes}.get<std::uint32_t>(at);
    at += 4;
    if (size > bytes.size() - at) throw BadPacket("it is cut short");
    add_messages(bytes.subspan(at, size), depth + 1, messages);
    at += size;
  }
}

}  // namespace

std::vector<OscMessage> decode_osc(std::span<const std::byte> datagram) {
  std::vector<OscMessage> messages;
  add_messages(datagram, 0, messages);
  return messages;
}

}  // namespace cupola::net
