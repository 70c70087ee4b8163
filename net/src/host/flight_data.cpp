#include "cupola/net/flight_data.hpp"

#include "host/fields.hpp"

namespace cupola::net {

Placement decode_fgfs(std::span<const std::byte> datagram) {
  const Fields in{datagram};
  const auto version = in.get<std::uint32_t>(0);
  if (version != 24 && version != 25)
    throw BadPacket(fmt::format("it is version {} of native FDM, not 24 or 25", version));
  if (const std::size_t size = version == 24 ? 408 : 552; datagram.size() != size)
    throw BadPacket(fmt::format("it is not the {} bytes long that version {} is", size, version));
  const glm::dvec3 place = in.three<double>(8);
  return {checked_geodetic({glm::degrees(place.y), glm::degrees(place.x), place.z}),
          glm::degrees(reversed(in.three<float>(36, 1000, "attitude")))};
}

Placement decode_xplane(std::span<const std::byte> datagram) {
  const Fields in{datagram, std::endian::little};
  if (datagram.size() != 69 || std::memcmp(datagram.data(), "RPOS", 4) != 0)
    throw BadPacket("it is not an RPOS reply of 69 bytes");
  const glm::dvec3 place = in.three<double>(5);
  const glm::dvec3 angles = in.three<float>(33, most_angle_deg, "attitude");
  return {checked_geodetic({place.y, place.x, place.z}), {angles.y, angles.x, angles.z}};
}

Bytes xplane_request(int rate_hz) {
  const std::string text = fmt::format("RPOS{0}{1}{0}", '\0', rate_hz);
  const auto bytes = std::as_bytes(std::span(text));
  return {bytes.begin(), bytes.end()};
}

}  // namespace cupola::net
