#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>

#include <fmt/core.h>
#include <glm/glm.hpp>

#include "cupola/net/datagram.hpp"

namespace cupola::net {

/// Throwing is slow, and a datagram can hold thousands of packets.
constexpr std::size_t most_faults = 16;
constexpr double most_offset_m = 1e7;
constexpr double most_angle_deg = 1e5;

/// Throws `BadPacket` unless the value is within the range, which NaN never is.
inline double checked(double value, double least, double most, std::string_view name) {
  if (!(value >= least && value <= most)) {
    throw BadPacket(
        fmt::format("its {} is not a number from {:.10g} to {:.10g}", name, least, most));
  }
  return value;
}

/// Latitude, longitude and height, from the deepest sea to beyond geostationary orbit.
inline glm::dvec3 checked_geodetic(glm::dvec3 place) {
  return {checked(place.x, -90, 90, "latitude"), checked(place.y, -360, 360, "longitude"),
          checked(place.z, -12'000, 1e8, "altitude")};
}

/// The fields of one packet, by their offsets. Throws `BadPacket` rather than read past its end.
struct Fields {
  std::span<const std::byte> bytes;
  std::endian order = std::endian::big;

  template <typename T>
  [[nodiscard]] T get(std::size_t offset) const {
    if (offset + sizeof(T) > bytes.size()) throw BadPacket("it is cut short");
    std::array<std::byte, sizeof(T)> raw{};
    std::memcpy(raw.data(), &bytes[offset], sizeof(T));
    if (order != std::endian::native) std::ranges::reverse(raw);
    return std::bit_cast<T>(raw);
  }

  [[nodiscard]] std::uint8_t byte(std::size_t offset) const { return get<std::uint8_t>(offset); }
  [[nodiscard]] std::uint16_t word(std::size_t offset) const { return get<std::uint16_t>(offset); }
  /// Bit 0 is the least significant.
  [[nodiscard]] std::uint8_t bits(std::size_t offset, int first, int count) const {
    return static_cast<std::uint8_t>((byte(offset) >> first) & ((1 << count) - 1));
  }
  [[nodiscard]] bool bit(std::size_t offset, int which) const {
    return bits(offset, which, 1) != 0;
  }

  template <typename T>
  [[nodiscard]] glm::dvec3 three(std::size_t offset) const {
    return {get<T>(offset), get<T>(offset + sizeof(T)), get<T>(offset + 2 * sizeof(T))};
  }
  /// Each of them at most `most` either side of zero.
  template <typename T>
  [[nodiscard]] glm::dvec3 three(std::size_t offset, double most, std::string_view name) const {
    const glm::dvec3 values = three<T>(offset);
    for (int i = 0; i < 3; ++i) checked(values[i], -most, most, name);
    return values;
  }
};

/// Roll, pitch and yaw as yaw, pitch and roll, or the other way.
inline glm::dvec3 reversed(glm::dvec3 angles) { return {angles.z, angles.y, angles.x}; }

}  // namespace cupola::net
