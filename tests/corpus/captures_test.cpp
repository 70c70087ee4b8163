// Real hosts' captures, sent to a running cluster and checked against tshark's reading of them.

#include "hosts/hosted.hpp"

namespace cupola::test {
namespace {

using glm::dvec3;
using testing::HasSubstr;

class Captures : public Hosted {
 protected:
  void SetUp() override {
    if (!fs::exists(data)) GTEST_SKIP() << "there is no " << data;
  }

  static dvec3 three(const Decoded::value_type& row, const Words& fields, std::size_t first) {
    return {std::stod(row.at(fields[first])), std::stod(row.at(fields[first + 1])),
            std::stod(row.at(fields[first + 2]))};
  }

  fs::path data = project_file("../shared/data");
};

TEST_F(Captures, Cigi33PutsTheShipWhereTsharkSaysInEveryFrame) {
  const std::string field = "cigi.entity_control.";
  const Words fields{"udp.payload", field + "lat_xoff", field + "lon_yoff", field + "alt_zoff",
                     field + "yaw", field + "pitch",    field + "roll"};
  const Decoded rows = tshark(data / "cigi/wireshark-wiki/cigi3_3.pcap", fields,
                              {"-Y", "udp.dstport==5125", "-d", "udp.port==5125,cigi"});
  ASSERT_EQ(rows.size(), 1850U);
  const dvec3 origin(1, 1, 0);
  ASSERT_TRUE(start(scene_about(origin, "host.smoothing = false"), {"--cigi", address}));
  for (std::size_t i = 0; i < rows.size(); ++i) {
    host.send(port, from_hex(rows[i].at("udp.payload")));
    if (i % 100 == 0) goes_on();
  }
  stop();
  const auto off_m = [&](const runtime::Pose& pose, const Decoded::value_type& row) {
    const dvec3 place = three(row, fields, 1);
    return glm::distance(ecef_of(origin) + ecef_along(origin, pose.position), ecef_of(place)) +
           1000 * glm::distance(ecef_along(origin, pose.rotation * dvec3(0, 0, -1)),
                                ecef_from_level(place) * level_from_body(three(row, fields, 4))[0]);
  };
  EXPECT_LT(off_m(last_state().vantage.place, rows.back()), 0.001);
  runtime::Recording recording(scratch / "a.rec");
  std::size_t matched = 0;
  for (std::size_t i = 0, row = 0; i < recording.size(); ++i) {
    const runtime::Pose pose = recording.state(i).vantage.place;
    if (matched == 0 && pose.position.y == 500) continue;
    while (off_m(pose, rows[row]) > 0.001) ASSERT_LT(++row, rows.size()) << "frame " << i;
    ++matched;
  }
  EXPECT_GT(matched, 50U);
}

TEST_F(Captures, DisPutsEachEntityWhereTsharkSays) {
  const Words fields{"udp.payload",
                     "dis.entity_location.x",
                     "dis.entity_location.y",
                     "dis.entity_location.z",
                     "dis.entity_orientation.psi",
                     "dis.entity_orientation.theta",
                     "dis.entity_orientation.phi",
                     "dis.entity_id_site",
                     "dis.entity_id_application",
                     "dis.entity_id_entity"};
  Decoded rows;
  for (const fs::path& file : fs::recursive_directory_iterator(data / "dis")) {
    if (file.extension() == ".txt" || !fs::is_regular_file(file)) continue;
    const Decoded more = file.extension() == ".pcap" ? tshark(file, fields)
                                                     : tshark({contents(file)}, "dis", fields);
    rows.insert(rows.end(), more.begin(), more.end());
  }
  ASSERT_EQ(rows.size(), 287U + 2 + 6);
  const dvec3 origin(40, -122, 0);
  ASSERT_TRUE(start(scene_about(origin), {"--dis", address}));
  for (std::size_t i = 0; i < rows.size(); ++i) {
    // Frozen, so that dead reckoning does not move it on.
    std::string pdu = from_hex(rows[i].at("udp.payload"));
    pdu.at(85) |= 0x20;
    host.send(port, pdu);
    if (i + 1 == rows.size() || rows[i + 1].at("udp.payload") != rows[i].at("udp.payload"))
      goes_on();
  }
  EXPECT_THAT(stop().err, testing::Not(HasSubstr("ignored")));
  runtime::Recording recording(scratch / "a.rec");
  for (const auto& row : rows) {
    const glm::u64vec3 id = three(row, fields, 7);
    const glm::dmat3 body = level_from_body(glm::degrees(three(row, fields, 4)));
    const auto matches = [&](const runtime::Actor& actor) {
      const runtime::Pose& pose = actor.transform.pose;
      return actor.id ==
                 runtime::Actor::id_for(runtime::Actor::dis, id.x << 32 | id.y << 16 | id.z) &&
             glm::distance(ecef_of(origin) + ecef_along(origin, pose.position),
                           three(row, fields, 1)) < 0.001 &&
             glm::distance(ecef_along(origin, pose.rotation * dvec3(1, 0, -1)),
                           body * dvec3(1, 1, 0)) < 1e-4;
    };
    std::size_t frame = 0;
    while (frame < recording.size() && std::ranges::none_of(recording.state(frame).actors, matches))
      ++frame;
    EXPECT_LT(frame, recording.size()) << row.at("udp.payload");
  }
}

TEST_F(Captures, CutShortCigi30AndCigi2AreSurvivedWithTheirCausesNamed) {
  ASSERT_TRUE(start(scene_about({}), {"--cigi", address, "--cigi-reply", host.address()}));
  for (const char* name : {"cigi2.pcap", "cigi3_0.pcap"}) {
    for (const auto& row :
         tshark(data / "cigi/wireshark-wiki" / name, {"udp.payload"}, {"-Y", "udp.dstport==8004"}))
      host.send(port, from_hex(row.at("udp.payload")));
    ASSERT_TRUE(goes_on());
  }
  EXPECT_TRUE(eventually([&] { return host.receive().size() == 16; }))
      << "Start of Frame, as in 3.0";
  EXPECT_THAT(stop().err,
              testing::AllOf(HasSubstr("it is version 2 of CIGI, not 3"),
                             HasSubstr("it is cut short, within a packet of opcode 2")));
}

}  // namespace
}  // namespace cupola::test
