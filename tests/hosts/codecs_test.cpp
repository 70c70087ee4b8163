#include <gmock/gmock.h>

#include "cupola/net/cigi.hpp"
#include "cupola/net/dis.hpp"
#include "cupola/net/tracking.hpp"

#include "support/packets.hpp"

namespace cupola::test {
namespace {

namespace cigi = net::cigi;
using glm::dvec3;
using testing::ElementsAre;
using testing::HasSubstr;

TEST(CigiCodec, EveryPacketInEitherByteOrderMeansWhatItDoesToTshark) {
  for (const std::endian order : {std::endian::little, std::endian::big}) {
    const std::string datagram = every_cigi_packet(order);
    const cigi::HostMessage message = cigi::decode(bytes_of(datagram));
    ASSERT_EQ(message.packets.size(), 16U);
    const auto& p = message.packets;
    const auto& entity = std::get<cigi::EntityControl>(p[0]);
    const auto& part = std::get<cigi::PartControl>(p[3]);
    const auto& rate = std::get<cigi::RateControl>(p[6]);
    const auto& air = std::get<cigi::Atmosphere>(p[8]);
    const auto& layer = std::get<cigi::Weather>(p[9]);
    const auto& view = std::get<cigi::ViewControl>(p[10]);
    const auto& angles = std::get<cigi::ViewDefinition>(p[11]).half_angles_deg;
    const auto& height = std::get<cigi::HeightRequest>(std::get<cigi::Request>(p[12]));
    const auto& segment = std::get<cigi::SightRequest>(std::get<cigi::Request>(p[13]));
    const auto& ray = std::get<cigi::SightRequest::Vector>(
        std::get<cigi::SightRequest>(std::get<cigi::Request>(p[14])).to);
    const auto& position = std::get<cigi::PositionRequest>(std::get<cigi::Request>(p[15]));
    const std::map<std::string, double> ours{
        {"ig_control.host_frame_number", message.control.host_frame},
        {"ig_control.last_ig_frame_number", message.control.ig_frame},
        {"entity_control.entity_id", entity.id},
        {"entity_control.entity_type", entity.type},
        {"entity_control.alpha", entity.opacity * 255},
        {"entity_control.inherit_alpha", entity.inherits_opacity},
        {"entity_control.ground_ocean_clamp", entity.clamp},
        {"entity_control.animation_state", entity.animation},
        {"entity_control.animation_loop_mode", entity.loops},
        {"entity_control.animation_dir", entity.backward},
        {"entity_control.yaw", entity.placement.attitude_deg.x},
        {"entity_control.roll", entity.placement.attitude_deg.z},
        {"entity_control.lon_yoff", entity.placement.position.y},
        {"component_control.instance_id", std::get<cigi::ComponentControl>(p[1]).entity.value()},
        {"component_control.component_state", std::get<cigi::ComponentControl>(p[1]).state},
        {"short_component_control.component_id", std::get<cigi::ComponentControl>(p[2]).id},
        {"art_part_control.xoff", part.freedoms[0].value()},
        {"art_part_control.yaw", part.freedoms[3].value()},
        {"art_part_control.roll", part.freedoms[5].value()},
        {"art_part_control.pitch_enable", part.freedoms[4].has_value()},
        {"short_art_part_control.dof_1", std::get<cigi::PartControl>(p[4]).freedoms[3].value()},
        {"short_art_part_control.dof_2", std::get<cigi::PartControl>(p[5]).freedoms[5].value()},
        {"short_art_part_control.part_enable_2", std::get<cigi::PartControl>(p[5]).shown},
        {"rate_control.part_id", rate.part.value()},
        {"rate_control.yaw_rate", rate.per_second.attitude_deg.x},
        {"rate_control.z_rate", rate.per_second.position.z},
        {"atmosphere_control.visibility_range", air.visibility_m},
        {"atmosphere_control.horiz_wind", air.wind_m_s},
        {"atmosphere_control.wind_direction", air.wind_from_deg},
        {"weather_control.coverage", layer.cover * 100},
        {"weather_control.base_elevation", layer.base_m},
        {"weather_control.thickness", layer.thickness_m},
        {"weather_control.severity", layer.severity * 6 - 1},
        {"view_control.entity_id", view.entity},
        {"view_control.zoff", view.freedoms[2].value()},
        {"view_control.yaw", view.freedoms[3].value()},
        {"view_def.left", angles[0].value()},
        {"view_def.top", angles[2].value()},
        {"hat_hot_request.type", height.kind},
        {"hat_hot_request.update_period", height.period},
        {"los_segment_request.destination_entity_id",
         std::get<cigi::Point>(segment.to).entity.value()},
        {"los_segment_request.update_period", segment.period},
        {"los_vector_request.elevation", ray.aim_deg.y},
        {"los_vector_request.max_range", ray.range_m.y},
        {"pos_request.object_class", position.object},
        {"pos_request.coord_system", position.frame}};
    Words fields{"_ws.malformed"};
    for (const auto& [field, value] : ours) fields.push_back("cigi." + field);
    auto theirs = tshark({datagram}, "cigi", fields).at(0);
    EXPECT_EQ(theirs["_ws.malformed"], "");
    for (const auto& [field, value] : ours)
      EXPECT_NEAR(std::stod(theirs["cigi." + field]), value, 1e-9) << field;
    // date -ud '2026-07-04 13:30' +%s
    EXPECT_EQ(std::get<cigi::CelestialSphere>(p[7]).utc_s, 1'783'171'800);
  }
}

TEST(CigiCodec, ABadPacketIsLeftOutAndAnUnknownOneSkippedWhileTheRestAreKept) {
  const auto message = cigi::decode(
      bytes_of(ig_control().str() + entity_control(1, 0, {NAN, 0, 0}).str() +
               cigi_packet(17, 24).str() + entity_control(2, 0, {0, 0, 1e30}).str() +
               entity_control(3, 0, {}).str() + entity_control(4, 0, {}).str().substr(0, 40)));
  EXPECT_EQ(message.packets.size(), 1U);
  EXPECT_THAT(message.skipped, ElementsAre(17));
  EXPECT_THAT(message.faults,
              ElementsAre(HasSubstr("latitude"), HasSubstr("altitude"), HasSubstr("cut short")));
}

TEST(Dis, ABundleGivesEachEntityAndCountsTheOtherPdus) {
  const std::string fire = Packet(96, std::endian::big).u8(0, {7, 1, 2}).u16(8, {96}).str();
  const auto message = net::dis::decode(bytes_of(dis_packet(5, {}, {}).u8(0, {7}).str() + fire +
                                                 dis_packet(9, {}, {}).f64(48, {0}).str() +
                                                 dis_packet(6, {}, {}).u8(0, {7}).str()));
  ASSERT_EQ(message.entities.size(), 2U);
  EXPECT_EQ(message.entities[1].id, 0x0001'0002'0006U);
  EXPECT_THAT(message.skipped, ElementsAre(2));
  EXPECT_THAT(net::dis::decode(bytes_of(dis_packet(5, {}, {}).u8(0, {4}).str())).faults,
              ElementsAre(HasSubstr("version 4")));
}

TEST(Osc, WhatOscsendSendsIsAPose) {
  Udp socket;
  const std::string port = socket.address().substr(10);
  for (const Words& numbers : {Words{"fff", "1", "2", "3"},
                               {"dididd", "1", "2", "3", "40", "5", "6"},
                               {"fffffff", "1", "2", "3", "0", "1", "0", "0"}}) {
    ASSERT_EQ(Process(Words{"oscsend", "127.0.0.1", port, "/a/b"} + numbers).wait().status, 0);
    const std::string datagram = socket.receive();
    const net::TrackedPose pose = net::decode_osc_pose(bytes_of(datagram), "/a/b").value();
    EXPECT_EQ(pose.position, dvec3(1, 2, 3));
    EXPECT_EQ(pose.angles_deg.x, numbers.size() == 7 ? 40 : 0);
    EXPECT_EQ(pose.rotation.value_or(glm::dquat()).y, numbers.size() == 8 ? 1 : 0);
    EXPECT_FALSE(net::decode_osc_pose(bytes_of(datagram), "/a"));
  }
}

TEST(DatagramPort, HearsOnlyItsOwnAddressAndKeepsTheNewestOfAFlood) {
  const std::uint16_t number = free_port();
  net::DatagramPort port(net::Address{"127.0.0.2", number}, {});
  const Udp sender;
  sender.send(number, "elsewhere", "127.0.0.1");
  EXPECT_TRUE(port.take().empty());
  ASSERT_TRUE(eventually([&] {
    for (int i = 0; i < 5000; ++i) sender.send(number, std::string(1000, 'x'), "127.0.0.2");
    return port.dropped() > 10'000;
  }));
  const std::uint64_t before = port.dropped();
  ASSERT_TRUE(eventually([&] {
    return sender.send(number, std::string(2000, 'y'), "127.0.0.2"), port.dropped() > before;
  }));
  sender.send(number, "last", "127.0.0.2");
  const std::vector<net::Datagram> taken = port.take();
  EXPECT_LE(taken.size(), net::DatagramPort::most_waiting_bytes / 1000 + 1);
  EXPECT_EQ(taken.back().bytes.size(), 4U);
}

}  // namespace
}  // namespace cupola::test
