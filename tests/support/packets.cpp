#include "support/packets.hpp"

#include <sstream>

#include <arpa/inet.h>
#include <fmt/core.h>
#include <poll.h>
#include <unistd.h>

#include "support/address.hpp"

namespace cupola::test {
namespace {

std::string output_of(const Words& command) {
  const Outcome outcome = Process(command).wait();
  if (outcome.status != 0) throw std::runtime_error(command[0] + ": " + outcome.err);
  return outcome.out;
}

}  // namespace

Packet cigi_packet(int opcode, int size, std::endian order) {
  return Packet(static_cast<std::size_t>(size), order).u8(0, {1.0 * opcode, 1.0 * size});
}

Packet ig_control(double ig_frame, std::endian order) {
  return cigi_packet(1, 24, order).u8(2, {3, 0, 0x31}).u16(6, {0x8000}).u32(16, {ig_frame});
}

Packet entity_control(int id, int type, glm::dvec3 place, glm::dvec3 attitude, std::endian order) {
  return cigi_packet(2, 48, order)
      .u16(2, {1.0 * id})
      .u8(4, {1, 0, 255})
      .u16(8, {1.0 * type})
      .f32(12, {attitude.z, attitude.y, attitude.x})
      .f64(24, {place.x, place.y, place.z});
}

std::string every_cigi_packet(std::endian order) {
  const auto packet = [&](int opcode, int size, double id) {
    return cigi_packet(opcode, size, order).u16(2, {id});
  };
  return ig_control(7, order).u32(8, {5}).str() +
         entity_control(258, 259, {1.5, -2.5, 300}, {30, 20, 10}, order)
             .u8(4, {0x51, 0x0B, 51})
             .str() +
         packet(4, 32, 2).u16(4, {258}).u8(7, {1}).str() + packet(5, 16, 3).u8(6, {8, 0}).str() +
         packet(6, 32, 258).u8(4, {4, 0x53}).f32(8, {1, 2, 3, 4, 5, 6}).str() +
         packet(7, 16, 258).u8(4, {4, 5, 0x40 | 6 << 3 | 4}).f32(8, {7, 8}).str() +
         packet(8, 32, 258).u8(4, {4, 3}).f32(8, {1, 2, 3, 4, 5, 6}).str() +
         packet(9, 16, 0).u8(2, {13, 30, 0x11}).u32(8, {7'042'026}).str() +
         packet(10, 32, 0).f32(8, {9000, 12, 0, 250}).str() +
         packet(12, 56, 0).u8(4, {2, 0, 1, 2 << 2}).f32(12, {50, 0, 75, 800, 300}).str() +
         packet(16, 32, 0).u8(5, {0x2C}).u16(6, {258}).f32(8, {1, 2, 3, 4, 5, 6}).str() +
         packet(21, 32, 0).u8(5, {0x3C}).f32(16, {-40, 35, 20, -15}).str() +
         packet(24, 32, 11).u8(4, {2, 3}).f64(8, {1, 2, 3}).str() +
         packet(25, 64, 12)
             .u8(4, {0x15})
             .f64(8, {1.5, -2.5, 900, 4, 5, 6})
             .u8(60, {2})
             .u16(62, {258})
             .str() +
         packet(26, 56, 13)
             .u8(4, {2})
             .u16(6, {258})
             .f32(8, {45, -30, 10, 5000})
             .f64(24, {1, 2, 3})
             .str() +
         packet(27, 8, 258).u8(4, {4, 0x13}).str();
}

Packet fgfs_packet(int version, glm::dvec3 place, glm::dvec3 attitude) {
  const glm::dvec3 rad = glm::radians(attitude);
  return Packet(version == 24 ? 408 : 552, std::endian::big)
      .u32(0, {1.0 * version})
      .f64(8, {glm::radians(place.y), glm::radians(place.x), place.z})
      .f32(36, {rad.z, rad.y, rad.x});
}

Packet xplane_packet(glm::dvec3 place, glm::dvec3 attitude) {
  return Packet(69)
      .u8(0, {'R', 'P', 'O', 'S', '4'})
      .f64(5, {place.y, place.x, place.z})
      .f32(33, {attitude.y, attitude.x, attitude.z});
}

Packet dis_packet(int entity, glm::dvec3 place, glm::dvec3 attitude, int records) {
  const glm::dvec3 at = ecef_of(place);
  const glm::dmat3 body = ecef_from_level(place) * level_from_body(attitude);
  const int size = 144 + 16 * records;
  return Packet(static_cast<std::size_t>(size), std::endian::big)
      .u8(0, {6, 1, 1, 1})
      .u16(8, {1.0 * size})
      .u16(12, {1, 2, 1.0 * entity})
      .u8(19, {1.0 * records, 1, 2, 0, 225, 1})
      .f64(48, {at.x, at.y, at.z})
      .f32(72, {std::atan2(body[0].y, body[0].x), -std::asin(body[0].z),
                std::atan2(body[1].z, body[2].z)})
      .u8(88, {1});
}

Packet osc_pose(glm::dvec3 position, glm::dvec3 attitude) {
  return Packet(40, std::endian::big)
      .u8(0, {'/', 'h', 'e', 'a', 'd'})
      .u8(8, {',', 'f', 'f', 'f', 'f', 'f', 'f'})
      .f32(16, {position.x, position.y, position.z, attitude.x, attitude.y, attitude.z});
}

glm::dvec3 ecef_of(glm::dvec3 place) {
  constexpr double e2 = 6.69437999014e-3;
  const glm::dvec3 up = -ecef_from_level(place)[2];
  const double n = 6'378'137 / std::sqrt(1 - e2 * up.z * up.z);
  return up * glm::dvec3(n + place.z, n + place.z, n * (1 - e2) + place.z);
}

glm::dmat3 ecef_from_level(glm::dvec3 place) {
  const glm::dvec3 s = glm::sin(glm::radians(place));
  const glm::dvec3 c = glm::cos(glm::radians(place));
  return {{-s.x * c.y, -s.x * s.y, c.x}, {-s.y, c.y, 0}, {-c.x * c.y, -c.x * s.y, -s.x}};
}

glm::dmat3 level_from_body(glm::dvec3 attitude) {
  const glm::dvec3 s = glm::sin(glm::radians(attitude));
  const glm::dvec3 c = glm::cos(glm::radians(attitude));
  return glm::dmat3(c.x, s.x, 0, -s.x, c.x, 0, 0, 0, 1) *
         glm::dmat3(c.y, 0, -s.y, 0, 1, 0, s.y, 0, c.y) *
         glm::dmat3(1, 0, 0, 0, c.z, s.z, 0, -s.z, c.z);
}

Udp::Udp() : descriptor_(socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0)) {
  const sockaddr_in own = address_of("127.0.0.1", port_);
  if (bind(descriptor_, reinterpret_cast<const sockaddr*>(&own), sizeof(own)) != 0)
    throw std::runtime_error("cannot bind " + address());
}

Udp::~Udp() { close(descriptor_); }

void Udp::send(std::uint16_t port, std::string_view bytes, const char* host) const {
  const sockaddr_in to = address_of(host, port);
  sendto(descriptor_, bytes.data(), bytes.size(), 0, reinterpret_cast<const sockaddr*>(&to),
         sizeof(to));
}

std::string Udp::receive(std::chrono::milliseconds limit) {
  pollfd readable{descriptor_, POLLIN, 0};
  if (poll(&readable, 1, static_cast<int>(limit.count())) <= 0) return {};
  std::string bytes(65'536, '\0');
  sockaddr_in from{};
  socklen_t size = sizeof(from);
  const ssize_t count = recvfrom(descriptor_, bytes.data(), bytes.size(), 0,
                                 reinterpret_cast<sockaddr*>(&from), &size);
  sender_ = ntohs(from.sin_port);
  return bytes.substr(0, static_cast<std::size_t>(std::max<ssize_t>(count, 0)));
}

Decoded tshark(const fs::path& capture, const Words& fields, const Words& options) {
  Words command = Words{"tshark", "-n", "-r", capture, "-T", "fields"} + options;
  for (const std::string& field : fields) command.insert(command.end(), {"-e", field});
  std::istringstream lines(output_of(command));
  Decoded rows;
  for (std::string line; std::getline(lines, line);) {
    std::istringstream cells(line);
    auto& row = rows.emplace_back();
    for (const std::string& field : fields) std::getline(cells, row[field], '\t');
  }
  return rows;
}

Decoded tshark(const std::vector<std::string>& datagrams, const std::string& protocol,
               const Words& fields) {
  std::string dump;
  for (const std::string& datagram : datagrams) {
    dump += "000000";
    for (const char byte : datagram)
      dump += fmt::format(" {:02x}", static_cast<unsigned char>(byte));
    dump += '\n';
  }
  const Scratch scratch;
  output_of(
      {"text2pcap", "-q", "-u", "8005,8004", scratch.write("dump", dump), scratch / "a.pcap"});
  return tshark(scratch / "a.pcap", fields, {"-d", "udp.port==8004," + protocol});
}

std::string from_hex(std::string_view hex) {
  std::string bytes;
  for (std::size_t i = 0; i + 1 < hex.size(); i += 2)
    bytes += static_cast<char>(std::stoi(std::string(hex.substr(i, 2)), nullptr, 16));
  return bytes;
}

}  // namespace cupola::test
