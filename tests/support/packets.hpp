#pragma once

#include <algorithm>
#include <bit>
#include <chrono>
#include <map>
#include <optional>
#include <span>

#include <glm/glm.hpp>

#include "support/process.hpp"

// Hosts' datagrams, built from the protocols' descriptions, and tshark to read them back.
namespace cupola::test {

/// Zeros, into which fields are put by their offsets.
class Packet {
 public:
  explicit Packet(std::size_t size, std::endian order = std::endian::little)
      : bytes_(size, '\0'), order_(order) {}

  template <typename T>
  Packet& put(std::size_t offset, std::initializer_list<double> values) {
    for (const double value : values) {
      auto raw = std::bit_cast<std::array<char, sizeof(T)>>(static_cast<T>(value));
      if (order_ != std::endian::native) std::ranges::reverse(raw);
      for (std::size_t i = 0; i < raw.size(); ++i) bytes_.at(offset + i) = raw[i];
      offset += sizeof(T);
    }
    return *this;
  }
  Packet& u8(std::size_t offset, std::initializer_list<double> v) {
    return put<std::uint8_t>(offset, v);
  }
  Packet& u16(std::size_t offset, std::initializer_list<double> v) {
    return put<std::uint16_t>(offset, v);
  }
  Packet& u32(std::size_t offset, std::initializer_list<double> v) {
    return put<std::uint32_t>(offset, v);
  }
  Packet& f32(std::size_t offset, std::initializer_list<double> v) { return put<float>(offset, v); }
  Packet& f64(std::size_t offset, std::initializer_list<double> v) {
    return put<double>(offset, v);
  }

  [[nodiscard]] const std::string& str() const { return bytes_; }

 private:
  std::string bytes_;
  std::endian order_;
};

[[nodiscard]] inline std::span<const std::byte> bytes_of(std::string_view text) {
  return std::as_bytes(std::span(text));
}

// Places are latitude, longitude and height, and attitudes are heading, pitch and roll, in degrees.
[[nodiscard]] Packet cigi_packet(int opcode, int size, std::endian order = std::endian::little);
/// Version 3.3, in Operate.
[[nodiscard]] Packet ig_control(double ig_frame = 0, std::endian order = std::endian::little);
/// Active and opaque.
[[nodiscard]] Packet entity_control(int id, int type, glm::dvec3 place, glm::dvec3 attitude = {},
                                    std::endian order = std::endian::little);
/// An IG Control, and then one of every packet that Cupola reads.
[[nodiscard]] std::string every_cigi_packet(std::endian order);
[[nodiscard]] Packet fgfs_packet(int version, glm::dvec3 place, glm::dvec3 attitude);
[[nodiscard]] Packet xplane_packet(glm::dvec3 place, glm::dvec3 attitude);
/// Of type 1.2.225.1, which stands still. It has room for `records` articulations.
[[nodiscard]] Packet dis_packet(int entity, glm::dvec3 place, glm::dvec3 attitude, int records = 0);
[[nodiscard]] Packet osc_pose(glm::dvec3 position, glm::dvec3 attitude);

/// By the textbook's formulas for WGS 84.
[[nodiscard]] glm::dvec3 ecef_of(glm::dvec3 place);
/// Its columns are north, east and down.
[[nodiscard]] glm::dmat3 ecef_from_level(glm::dvec3 place);
/// Its columns are forward, right and down, in north, east and down.
[[nodiscard]] glm::dmat3 level_from_body(glm::dvec3 attitude);

/// A UDP socket on loopback.
class Udp {
 public:
  Udp();
  Udp(const Udp&) = delete;
  Udp& operator=(const Udp&) = delete;
  ~Udp();

  [[nodiscard]] std::string address() const { return loopback(port_); }
  void send(std::uint16_t port, std::string_view bytes, const char* host = "127.0.0.1") const;
  /// Empty if nothing comes in time.
  std::string receive(std::chrono::milliseconds limit = std::chrono::seconds(60));
  [[nodiscard]] std::uint16_t last_sender() const { return sender_; }

  [[nodiscard]] static std::string loopback(std::uint16_t port) {
    return "127.0.0.1:" + std::to_string(port);
  }

 private:
  int descriptor_;
  std::uint16_t port_ = free_port();
  std::uint16_t sender_ = 0;
};

/// For each datagram, the values of each field as tshark prints them, joined by commas.
using Decoded = std::vector<std::map<std::string, std::string>>;
[[nodiscard]] Decoded tshark(const fs::path& capture, const Words& fields,
                             const Words& options = {});
[[nodiscard]] Decoded tshark(const std::vector<std::string>& datagrams, const std::string& protocol,
                             const Words& fields);
[[nodiscard]] std::string from_hex(std::string_view hex);

}  // namespace cupola::test
