#include "cupola/net/tracking.hpp"

#include <lo/lo.h>

#include "host/fields.hpp"

namespace cupola::net {
namespace {

/// A room of 100 m, in millimetres.
constexpr double most_tracked = 1e5;
constexpr int deepest_bundle = 8;

bool starts_with_text(std::span<const std::byte> bytes, std::string_view text) {
  return bytes.size() > text.size() && bytes[text.size()] == std::byte{0} &&
         std::ranges::equal(bytes.first(text.size()), std::as_bytes(std::span(text)));
}

std::vector<double> numbers_of(std::span<const std::byte> message) {
  // liblo 0.31 reads to the end of a string before it looks at the size, so one is made sure of.
  Bytes padded(message.begin(), message.end());
  padded.resize(padded.size() + 8);
  const std::unique_ptr<void, void (*)(lo_message)> parsed(
      lo_message_deserialise(padded.data(), message.size(), nullptr), lo_message_free);
  if (!parsed) throw BadPacket("it is not a whole OSC message");
  const std::string_view types = lo_message_get_types(parsed.get());
  if (types.find_first_not_of("fdih") != std::string_view::npos ||
      (types.size() != 3 && types.size() != 6 && types.size() != 7))
    throw BadPacket("a pose is 3, 6 or 7 numbers");
  std::vector<double> numbers;
  lo_arg* const* arguments = lo_message_get_argv(parsed.get());
  for (std::size_t i = 0; i < types.size(); ++i) {
    const lo_hires value = lo_hires_val(static_cast<lo_type>(types[i]), arguments[i]);
    numbers.push_back(checked(static_cast<double>(value), -most_tracked, most_tracked, "pose"));
  }
  return numbers;
}

std::optional<TrackedPose> pose_in(std::span<const std::byte> bytes, std::string_view path,
                                   int depth) {
  std::optional<TrackedPose> pose;
  if (starts_with_text(bytes, "#bundle")) {
    if (depth == deepest_bundle) throw BadPacket("its bundles are nested too deeply");
    for (std::size_t at = 16; at < bytes.size();) {
      const auto size = Fields{bytes}.get<std::uint32_t>(at);
      at += 4;
      if (size > bytes.size() - at) throw BadPacket("it is cut short");
      if (const auto inner = pose_in(bytes.subspan(at, size), path, depth + 1)) pose = inner;
      at += size;
    }
    return pose;
  }
  if (Fields{bytes}.byte(0) != '/') throw BadPacket("it is not OSC");
  if (!starts_with_text(bytes, path)) return {};
  const std::vector<double> n = numbers_of(bytes);
  pose = {.position = {n[0], n[1], n[2]}};
  if (n.size() == 6) pose->angles_deg = {n[3], n[4], n[5]};
  if (n.size() == 7) {
    const glm::dquat turn(n[6], n[3], n[4], n[5]);
    pose->rotation = turn / checked(glm::length(turn), 0.5, 2, "quaternion's length");
  }
  return pose;
}

}  // namespace

TrackedPose decode_opentrack(std::span<const std::byte> datagram) {
  if (datagram.size() != 48) throw BadPacket("it is not the 48 bytes long that OpenTrack's is");
  const Fields in{datagram, std::endian::little};
  return {in.three<double>(0, most_tracked / 10, "position") / 100.0,
          in.three<double>(24, most_angle_deg, "attitude")};
}

std::optional<TrackedPose> decode_osc_pose(std::span<const std::byte> datagram,
                                           std::string_view path) {
  return pose_in(datagram, path, 0);
}

}  // namespace cupola::net
