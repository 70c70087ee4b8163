#pragma once

#include <glm/glm.hpp>
#include <glm/gtc/quaternion.hpp>

#include "cupola/net/datagram.hpp"

// What head trackers send. The decoders throw `BadPacket`.
namespace cupola::net {

/// In the tracker's own axes. It has angles, a quaternion or neither.
struct TrackedPose {
  glm::dvec3 position{0};
  glm::dvec3 angles_deg{0};  ///< Yaw, pitch and roll.
  std::optional<glm::dquat> rotation{};
};

/// OpenTrack's "UDP over network", with its centimetres made metres.
[[nodiscard]] TrackedPose decode_opentrack(std::span<const std::byte> datagram);

/// The last message to `path` in an OSC message or bundle. Its numbers are x, y and z, and then
/// perhaps yaw, pitch and roll, or a quaternion's x, y, z and w.
[[nodiscard]] std::optional<TrackedPose> decode_osc_pose(std::span<const std::byte> datagram,
                                                         std::string_view path);

}  // namespace cupola::net
