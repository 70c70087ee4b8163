#pragma once

#include <array>

#include <glm/glm.hpp>

#include "cupola/net/datagram.hpp"

// Distributed Interactive Simulation, IEEE 1278.1, versions 5 to 7.
namespace cupola::net::dis {

struct Articulation {
  std::uint32_t part = 0;   ///< The class, such as 4096 for the first turret.
  std::uint8_t metric = 0;  ///< 5, 7 and 9 are metres along x, y and z; 11, 13 and 15 are radians.
  double value = 0;
};

/// Kind, domain, country, category, subcategory, specific and extra.
using EntityType = std::array<std::uint16_t, 7>;

/// Vectors are in Earth-fixed axes, or where noted along the body's: forward, right and down.
struct EntityState {
  std::uint8_t exercise = 0;
  std::uint64_t id = 0;  ///< Site, application and entity, 16 bits each and in that order.
  EntityType type{};
  double past_hour_s = 0;  ///< By the sender's clock.
  glm::dvec3 position_m{0};
  glm::dvec3 euler_rad{0};  ///< Psi, theta and phi, against Earth-fixed axes.
  std::uint8_t algorithm = 1;
  glm::dvec3 velocity_m_s{0};  ///< For algorithms 6 to 9, along the body's axes; so is the next.
  glm::dvec3 acceleration_m_s2{0};
  glm::dvec3 turning_rad_s{0};  ///< About the body's axes.
  bool frozen = false;
  bool deactivated = false;
  std::vector<Articulation> articulations{};
};

struct Message {
  std::vector<EntityState> entities;
  std::vector<std::uint8_t> skipped;  ///< The types of the other PDUs.
  std::vector<std::string> faults;    ///< As in `BadPacket`.
};

/// A datagram may hold several PDUs. A bad one is left out.
[[nodiscard]] Message decode(std::span<const std::byte> datagram);

}  // namespace cupola::net::dis
