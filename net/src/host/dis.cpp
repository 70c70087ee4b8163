#include "cupola/net/dis.hpp"

#include "host/fields.hpp"

namespace cupola::net::dis {
namespace {

constexpr std::size_t header_bytes = 12;
constexpr std::size_t entity_state_bytes = 144;
constexpr std::size_t record_bytes = 16;

EntityState entity_state(const Fields& in) {
  const std::size_t records = in.byte(19);
  if (in.bytes.size() < entity_state_bytes + records * record_bytes)
    throw BadPacket("an Entity State PDU is cut short");
  const auto appearance = in.get<std::uint32_t>(84);
  EntityState state{.exercise = in.byte(1),
                    .id = in.get<std::uint64_t>(12) >> 16,
                    .type = {in.byte(20), in.byte(21), in.word(22), in.byte(24), in.byte(25),
                             in.byte(26), in.byte(27)},
                    .past_hour_s = (in.get<std::uint32_t>(4) >> 1) * (3600 / 0x1p31),
                    .algorithm = in.byte(88),
                    .frozen = (appearance >> 21 & 1) != 0,
                    .deactivated = (appearance >> 23 & 1) != 0};
  if (state.deactivated) return state;
  state.position_m = in.three<double>(48);
  checked(glm::length(state.position_m), 6.3e6, 1e8, "distance from the Earth's centre");
  state.euler_rad = in.three<float>(72, 1000, "orientation");
  // Senders leave rubbish in the fields that their algorithm does not use.
  const auto among = [&](std::initializer_list<int> users) {
    return std::ranges::count(users, state.algorithm) != 0;
  };
  if (among({2, 3, 4, 5, 6, 7, 8, 9})) state.velocity_m_s = in.three<float>(36, 1e5, "velocity");
  if (among({4, 5, 8, 9})) state.acceleration_m_s2 = in.three<float>(104, 1e5, "acceleration");
  if (among({3, 4, 7, 8})) state.turning_rad_s = in.three<float>(116, 1e4, "angular velocity");
  for (std::size_t i = 0; i < records; ++i) {
    const std::size_t at = entity_state_bytes + i * record_bytes;
    const double value = in.get<float>(at + 8);
    if (in.byte(at) != 0 || !(std::abs(value) <= 1e4)) continue;
    const auto type = in.get<std::uint32_t>(at + 4);
    state.articulations.push_back({type & ~31U, static_cast<std::uint8_t>(type & 31), value});
  }
  return state;
}

}  // namespace

Message decode(std::span<const std::byte> datagram) {
  Message message;
  try {
    do {
      const Fields header{datagram};
      if (const int version = header.byte(0); version < 5 || version > 7)
        throw BadPacket(fmt::format("it is version {} of DIS, not 5, 6 or 7", version));
      const std::size_t size = header.word(8);
      if (size < header_bytes || size > datagram.size()) throw BadPacket("it is cut short");
      if (header.byte(2) == 1) {
        try {
          message.entities.push_back(entity_state({datagram.first(size)}));
        } catch (const BadPacket& bad) {
          message.faults.emplace_back(bad.what());
        }
      } else {
        message.skipped.push_back(header.byte(2));
      }
      // From version 7 on, each PDU of a bundle starts at a multiple of eight bytes.
      const std::size_t padded = header.byte(0) == 7 ? (size + 7) / 8 * 8 : size;
      datagram = datagram.subspan(std::min(padded, datagram.size()));
    } while (datagram.size() >= header_bytes && message.faults.size() < most_faults);
  } catch (const BadPacket& bad) {
    message.faults.emplace_back(bad.what());
  }
  return message;
}

}  // namespace cupola::net::dis
