#pragma once

#include <glm/glm.hpp>

#include "cupola/net/datagram.hpp"

// What flight models say of their own ship. The decoders throw `BadPacket`.
namespace cupola::net {

/// A position, and yaw, pitch and roll in degrees: nose right, nose up and right wing down.
struct Placement {
  /// Latitude, longitude and height; or where there is a parent, metres forward, right and down.
  glm::dvec3 position{0};
  glm::dvec3 attitude_deg{0};

  bool operator==(const Placement&) const = default;
};

/// The native FDM packet of FlightGear and JSBSim, version 24 or 25.
[[nodiscard]] Placement decode_fgfs(std::span<const std::byte> datagram);

/// X-Plane's RPOS reply.
[[nodiscard]] Placement decode_xplane(std::span<const std::byte> datagram);
/// Asks for that many replies a second. Zero stops them.
[[nodiscard]] Bytes xplane_request(int rate_hz);

}  // namespace cupola::net
