#include "cupola/net/tracking.hpp"

#include "cupola/net/osc.hpp"

#include "host/fields.hpp"

namespace cupola::net {
namespace {

/// A room of 100 m, in millimetres.
constexpr double most_tracked = 1e5;

TrackedPose pose_of(const OscMessage& message) {
  std::vector<double> n;
  for (const OscValue& value : message.values) {
    if (!std::holds_alternative<double>(value)) throw BadPacket("a pose is 3, 6 or 7 numbers");
    n.push_back(checked(std::get<double>(value), -most_tracked, most_tracked, "pose"));
  }
  if (n.size() != 3 && n.size() != 6 && n.size() != 7)
    throw BadPacket("a pose is 3, 6 or 7 numbers");
  TrackedPose pose{.position = {n[0], n[1], n[2]}};
  if (n.size() == 6) pose.angles_deg = {n[3], n[4], n[5]};
  if (n.size() == 7) {
    const glm::dquat turn(n[6], n[3], n[4], n[5]);
    pose.rotation = turn / checked(glm::length(turn), 0.5, 2, "quaternion's length");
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
  std::optional<TrackedPose> pose;
  for (const OscMessage& message : decode_osc(datagram)) {
    if (message.path == path) pose = pose_of(message);
  }
  return pose;
}

}  // namespace cupola::net
