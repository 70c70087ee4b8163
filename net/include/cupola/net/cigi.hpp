#pragma once

#include <array>
#include <bit>
#include <variant>

#include "cupola/net/flight_data.hpp"

// The Common Image Generator Interface, 3.0 to 3.3, from the image generator's side. Units are
// metres, degrees and seconds. Every number that is decoded is finite and within reason.
namespace cupola::net::cigi {

struct Dialect {
  std::uint8_t minor = 3;  ///< 3.1 says 0, as 3.0 does.
  std::endian order = std::endian::little;
};

struct IgControl {
  Dialect dialect;
  enum Mode : std::uint8_t { reset, operate, debug } mode = reset;
  std::int8_t database = 0;
  std::uint32_t host_frame = 0;
  std::uint32_t ig_frame = 0;  ///< The last that the host has seen.
  std::optional<double> time_s{};
};

struct EntityControl {
  std::uint16_t id = 0;
  std::uint16_t type = 0;
  enum State : std::uint8_t { standby, active, destroyed } state = standby;
  std::optional<std::uint16_t> parent{};
  enum Clamp : std::uint8_t { free, level, conformal } clamp = free;
  double opacity = 1;
  bool inherits_opacity = false;
  enum Animation : std::uint8_t { stop, pause, play, resume } animation = stop;
  bool backward = false;
  bool loops = false;
  Placement placement{};
};

/// Forward, right, down, yaw, pitch and roll. What is absent stays as it was.
using Freedoms = std::array<std::optional<double>, 6>;

/// A short packet gives two of these.
struct PartControl {
  std::uint16_t entity = 0;
  std::uint8_t part = 0;
  bool shown = true;
  Freedoms freedoms{};
};

struct RateControl {
  std::uint16_t entity = 0;
  std::optional<std::uint8_t> part{};
  bool local = true;  ///< Along its own axes, and not its parent's or north, east and down.
  Placement per_second{};
};

struct ComponentControl {
  std::uint16_t id = 0;
  std::optional<std::uint16_t> entity{};  ///< None for a component of any other class.
  std::uint8_t state = 0;
};

struct ViewControl {
  std::uint16_t view = 0;
  std::uint8_t group = 0;  ///< Unless it is zero, it is meant in place of the view.
  std::uint16_t entity = 0;
  Freedoms freedoms{};
};

struct ViewDefinition {
  std::uint16_t view = 0;
  std::uint8_t group = 0;
  std::array<std::optional<double>, 4> half_angles_deg{};  ///< Left, right, top and bottom.
};

struct CelestialSphere {
  std::optional<double> utc_s{};
  bool runs = false;
};

struct Atmosphere {
  double visibility_m = 0;
  double wind_m_s = 0;
  double wind_from_deg = 0;
};

/// Of global scope. Others are skipped.
struct Weather {
  std::uint8_t layer = 0;  ///< 0 is ground fog, 1 to 3 are cloud, 4 is rain and 5 is snow.
  bool enabled = false;
  double severity = 0;  ///< Above 0, and at most 1.
  double visibility_m = 0;
  double cover = 0;
  double base_m = 0;
  double thickness_m = 0;
};

struct Point {
  glm::dvec3 position{0};  ///< Geodetic, or else forward, right and down of the entity.
  std::optional<std::uint16_t> entity{};
};

struct HeightRequest {
  std::uint16_t id = 0;
  std::uint8_t period = 0;  ///< In frames. Zero asks once.
  enum Kind : std::uint8_t { above_terrain, of_terrain, extended } kind = above_terrain;
  Point point{};
};

struct SightRequest {
  struct Vector {
    glm::dvec2 aim_deg{0};  ///< Against the horizon, or the entity that it starts from.
    glm::dvec2 range_m{0};
  };

  std::uint16_t id = 0;
  std::uint8_t period = 0;
  bool extended = false;
  bool answer_in_entity = false;  ///< A point on an entity is wanted in that entity's frame.
  Point from{};
  std::variant<Point, Vector> to{};
};

struct PositionRequest {
  std::uint16_t id = 0;
  std::uint8_t period = 0;
  std::uint8_t part = 0;
  enum Object : std::uint8_t { entity, entity_part, view, view_group, tracker } object = entity;
  enum Frame : std::uint8_t { geodetic, parent, submodel } frame = geodetic;
};

using Request = std::variant<HeightRequest, SightRequest, PositionRequest>;
using Packet = std::variant<EntityControl, PartControl, RateControl, ComponentControl, ViewControl,
                            ViewDefinition, CelestialSphere, Atmosphere, Weather, Request>;

struct HostMessage {
  IgControl control;
  std::vector<Packet> packets{};
  std::vector<std::uint8_t> skipped{};  ///< Their opcodes.
  std::vector<std::string> faults{};    ///< As in `BadPacket`, for each packet that was left out.
};

/// Throws `BadPacket` unless it starts with a whole IG Control of version 3.
[[nodiscard]] HostMessage decode(std::span<const std::byte> datagram);

struct StartOfFrame {
  Dialect dialect;
  IgControl::Mode mode = IgControl::reset;
  std::int8_t database = 0;
  std::uint32_t ig_frame = 0;
  std::uint32_t host_frame = 0;
  double time_s = 0;
};

/// A place on a surface, and the azimuth and elevation of its normal against the horizon.
struct Surface {
  glm::dvec3 position{0};
  glm::dvec2 normal_deg{0};
};

struct HeightResponse {
  HeightRequest request;
  std::optional<Surface> terrain{};  ///< Geodetic.
  double above_m = 0;
};

struct SightResponse {
  SightRequest request;
  bool answered = false;
  std::optional<Surface> hit{};
  double range_m = 0;
  std::optional<std::uint16_t> entity{};
};

struct PositionResponse {
  PositionRequest request;  ///< With the frame that the answer is in.
  Placement placement{};
};

struct AnimationStop {
  std::uint16_t entity = 0;
};

using Response = std::variant<HeightResponse, SightResponse, PositionResponse, AnimationStop>;

[[nodiscard]] Bytes encode(const StartOfFrame& start, std::span<const Response> responses);

}  // namespace cupola::net::cigi
