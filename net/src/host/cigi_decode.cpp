#include <chrono>

#include "cupola/net/cigi.hpp"

#include "host/fields.hpp"

namespace cupola::net::cigi {
namespace {

double real(const Fields& in, std::size_t offset, double least, double most, const char* name) {
  return checked(in.get<float>(offset), least, most, name);
}

template <typename Enum>
Enum one_of(std::uint8_t value, Enum last, const char* name) {
  checked(value, 0, last, name);
  return static_cast<Enum>(value);
}

Point point_at(const Fields& in, std::size_t offset, bool relative, std::uint16_t entity) {
  if (relative) return {in.three<double>(offset, most_offset_m, "offset"), entity};
  return {checked_geodetic(in.three<double>(offset))};
}

/// Floats from offset 8 on, for x, y, z, roll, pitch and yaw, with a bit for each.
Freedoms freedoms_at(const Fields& in, std::uint8_t enabled) {
  Freedoms freedoms;
  for (std::size_t i = 0; i < freedoms.size(); ++i) {
    if ((enabled >> i & 1) != 0)
      freedoms[i < 3 ? i : 8 - i] = real(in, 8 + 4 * i, -1e5, 1e5, "offset or angle");
  }
  return freedoms;
}

IgControl ig_control(const Fields& in) {
  // Before 3.2 it was shorter, and had no minor version.
  const bool old = in.bytes.size() < 24;
  const auto minor = static_cast<std::uint8_t>(old ? 0 : std::clamp<int>(in.bits(4, 4, 4), 2, 3));
  IgControl control{.dialect = {minor, in.order},
                    .mode = one_of(in.bits(4, 0, 2), IgControl::debug, "mode"),
                    .database = in.get<std::int8_t>(3),
                    .host_frame = in.get<std::uint32_t>(8),
                    .ig_frame = in.get<std::uint32_t>(old ? 8 : 16)};
  if (in.bit(4, 2)) control.time_s = in.get<std::uint32_t>(12) * 1e-5;
  return control;
}

EntityControl entity_control(const Fields& in) {
  EntityControl control{.id = in.word(2),
                        .type = in.word(8),
                        .state = one_of(in.bits(4, 0, 2), EntityControl::destroyed, "state")};
  if (control.state == EntityControl::destroyed) return control;
  const Point point = point_at(in, 24, in.bit(4, 2), in.word(10));
  control.parent = point.entity;
  control.clamp = one_of(in.bits(4, 5, 2), EntityControl::conformal, "clamp");
  control.opacity = in.byte(6) / 255.0;
  control.inherits_opacity = in.bit(4, 4);
  control.animation = static_cast<EntityControl::Animation>(in.bits(5, 2, 2));
  control.backward = in.bit(5, 0);
  control.loops = in.bit(5, 1);
  control.placement = {point.position, reversed(in.three<float>(12, most_angle_deg, "attitude"))};
  return control;
}

void short_part_control(const Fields& in, std::vector<Packet>& packets) {
  for (int i = 0; i < 2; ++i) {
    const auto slot = static_cast<std::size_t>(i);
    const std::size_t freedom = in.bits(6, 3 * i, 3);
    // A half that moves nothing and is not enabled is only filling the packet.
    if (freedom == 0 && !in.bit(6, 6 + i) && (i == 1 || in.bits(6, 3, 3) != 0)) continue;
    PartControl control{in.word(2), in.byte(4 + slot), in.bit(6, 6 + i)};
    if (freedom >= 1 && freedom <= 6)
      control.freedoms[freedom - 1] = real(in, 8 + 4 * slot, -1e5, 1e5, "offset or angle");
    packets.emplace_back(control);
  }
}

RateControl rate_control(const Fields& in, Dialect dialect) {
  return {in.word(2),
          in.bit(5, 0) ? std::optional(in.byte(4)) : std::nullopt,
          dialect.minor < 2 || in.bit(5, 1),
          {in.three<float>(8, 1e5, "rate"), reversed(in.three<float>(20, 1e5, "rate"))}};
}

ViewDefinition view_definition(const Fields& in) {
  ViewDefinition definition{in.word(2), in.byte(4)};
  for (std::size_t i = 0; i < 4; ++i) {
    if (in.bit(5, 2 + static_cast<int>(i)))
      definition.half_angles_deg[i] = real(in, 16 + 4 * i, -89.5, 89.5, "half-angle");
  }
  return definition;
}

CelestialSphere celestial_sphere(const Fields& in) {
  using namespace std::chrono;
  CelestialSphere sphere{.runs = in.bit(4, 0)};
  if (!in.bit(4, 4)) return sphere;
  const auto digits = in.get<std::uint32_t>(8);  // MMDDYYYY
  const year_month_day date(year(static_cast<int>(checked(digits % 10'000, 1900, 2100, "year"))),
                            month(std::min(digits / 1'000'000, 13U)), day(digits / 10'000 % 100));
  if (!date.ok()) throw BadPacket("its date is not in the calendar");
  sphere.utc_s = Seconds(sys_days(date).time_since_epoch()).count() +
                 3600 * checked(in.byte(2), 0, 23, "hour") +
                 60 * checked(in.byte(3), 0, 59, "minute");
  return sphere;
}

Weather weather(const Fields& in) {
  if (!in.bit(6, 0)) return {.layer = in.byte(4)};
  return {in.byte(4),
          true,
          (std::min<int>(in.bits(7, 2, 3), 5) + 1) / 6.0,
          real(in, 12, 0, 1e9, "visibility"),
          real(in, 20, 0, 100, "coverage") / 100,
          real(in, 24, -12'000, 1e5, "base"),
          real(in, 28, 0, 1e5, "thickness")};
}

SightRequest sight_request(const Fields& in, bool segment, Dialect dialect) {
  const bool periodic = dialect.minor >= 2;
  SightRequest request{.id = in.word(2),
                       .period = periodic ? in.byte(segment ? 60 : 52) : std::uint8_t{0},
                       .extended = in.bit(4, 0),
                       .answer_in_entity = in.bit(4, segment ? 3 : 2),
                       .from = point_at(in, segment ? 8 : 24, in.bit(4, 1), in.word(6))};
  if (segment) {
    request.to = point_at(in, 32, in.bit(4, 2), in.word(periodic && in.bit(4, 4) ? 62 : 6));
  } else {
    const double least_m = real(in, 16, 0, most_offset_m, "range");
    request.to = SightRequest::Vector{
        {real(in, 8, -360, 360, "azimuth"), real(in, 12, -90, 90, "elevation")},
        {least_m, std::max(least_m, real(in, 20, 0, 1e38, "range"))}};
  }
  return request;
}

/// False if it is of a kind that is skipped.
bool add(const Fields& in, Dialect dialect, std::vector<Packet>& packets) {
  const auto put = [&](const auto& packet) { packets.emplace_back(packet); };
  switch (in.byte(0)) {
    case 2:
      put(entity_control(in));
      break;
    case 4:
    case 5:
      put(ComponentControl{in.word(2),
                           in.bits(6, 0, 6) == 0 ? std::optional(in.word(4)) : std::nullopt,
                           in.byte(7)});
      break;
    case 6:
      put(PartControl{in.word(2), in.byte(4), in.bit(5, 0), freedoms_at(in, in.bits(5, 1, 6))});
      break;
    case 7:
      short_part_control(in, packets);
      break;
    case 8:
      put(rate_control(in, dialect));
      break;
    case 9:
      put(celestial_sphere(in));
      break;
    case 10:
      put(Atmosphere{real(in, 8, 0, 1e9, "visibility"), real(in, 12, 0, 500, "wind speed"),
                     real(in, 20, -360, 360, "wind direction")});
      break;
    case 12:
      if (in.bits(7, 0, 2) != 0 || in.byte(4) > 5) return false;
      put(weather(in));
      break;
    case 16:
      put(ViewControl{in.word(2), in.byte(4), in.word(6), freedoms_at(in, in.byte(5))});
      break;
    case 21:
      put(view_definition(in));
      break;
    case 24:
      put(Request(HeightRequest{in.word(2), dialect.minor >= 2 ? in.byte(5) : std::uint8_t{0},
                                one_of(in.bits(4, 0, 2), HeightRequest::extended, "request type"),
                                point_at(in, 8, in.bit(4, 2), in.word(6))}));
      break;
    case 25:
    case 26:
      put(Request(sight_request(in, in.byte(0) == 25, dialect)));
      break;
    case 27:
      put(Request(PositionRequest{
          in.word(2), in.bits(5, 0, 1), in.byte(4),
          one_of(in.bits(5, 1, 3), PositionRequest::tracker, "object class"),
          one_of(in.bits(5, 4, 2), PositionRequest::submodel, "coordinate system")}));
      break;
    default:
      return false;
  }
  return true;
}

/// Throws `BadPacket` if the chain of packets breaks here.
Fields next_packet(const Fields& rest) {
  if (rest.bytes.size() < 2 || rest.byte(1) > rest.bytes.size())
    throw BadPacket(fmt::format("it is cut short, within a packet of opcode {}", rest.byte(0)));
  if (rest.byte(1) < 2)
    throw BadPacket(fmt::format("a packet of opcode {} has no size", rest.byte(0)));
  return {rest.bytes.first(rest.byte(1)), rest.order};
}

std::endian order_of(const Fields& in) {
  const bool is_4 = in.byte(2) == 0 && in.byte(3) == 0 && in.byte(4) == 4;
  if (in.byte(0) == 101)
    throw BadPacket("it is a Start of Frame, which only an image generator sends");
  if (in.byte(0) != 1 && !is_4) throw BadPacket("it does not start with an IG Control packet");
  if (in.byte(2) != 3)
    throw BadPacket(fmt::format("it is version {} of CIGI, not 3", is_4 ? 4 : in.byte(2)));
  if (in.word(6) != 0x8000 && in.word(6) != 0x0080)
    throw BadPacket("its byte-swap field is neither 0x8000 nor 0x0080");
  return in.word(6) == 0x8000 ? std::endian::big : std::endian::little;
}

}  // namespace

HostMessage decode(std::span<const std::byte> datagram) {
  Fields rest{datagram, order_of({datagram})};
  const Fields first = next_packet(rest);
  HostMessage message{ig_control(first)};
  rest.bytes = rest.bytes.subspan(first.bytes.size());
  try {
    while (!rest.bytes.empty()) {
      const Fields packet = next_packet(rest);
      rest.bytes = rest.bytes.subspan(packet.bytes.size());
      try {
        if (!add(packet, message.control.dialect, message.packets))
          message.skipped.push_back(packet.byte(0));
      } catch (const BadPacket& bad) {
        message.faults.push_back(
            fmt::format("in a packet of opcode {}, {}", packet.byte(0), bad.what()));
        if (message.faults.size() == most_faults) break;
      }
    }
  } catch (const BadPacket& bad) {
    message.faults.emplace_back(bad.what());
  }
  return message;
}

}  // namespace cupola::net::cigi
