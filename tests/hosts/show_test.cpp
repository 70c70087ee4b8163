#include <cstring>
#include <random>
#include <thread>

#include "hosts/hosted.hpp"
#include "support/network.hpp"
#include "support/sanitizers.hpp"

namespace cupola::test {
namespace {

using glm::dvec3;
using testing::HasSubstr;

constexpr dvec3 origin(-33, 151, 0);
constexpr dvec3 aloft(-33, 151, 500);
constexpr dvec3 attitude(25, 12, 40);

/// Where a ship in that attitude sees what is due north: below, and to the left.
glm::dvec2 north_seen() {
  const dvec3 seen = dvec3(1, 0, 0) * level_from_body(attitude);
  return {seen.y / seen.x, -seen.z / seen.x};
}

std::uint32_t frame_in(const std::string& start_of_frame) {
  std::uint32_t frame = 0;
  std::memcpy(&frame, &start_of_frame.at(11) - 3, sizeof(frame));
  return frame;
}

TEST_F(Hosted, CigiTurnsThePictureTheRightWayAndResetUndoesIt) {
  ASSERT_TRUE(start(scene_about(origin), {"--cigi", address}));
  const std::endian big = std::endian::big;
  host.send(port, ig_control(0, big).str() + entity_control(1, 5, aloft, {}, big).str());
  ASSERT_TRUE(show->logs("no [[kind]] for entity type 5"));
  host.send(port, ig_control(0, big).u8(4, {0x30}).str());
  host.send(port, ig_control(0, big).str() + entity_control(0, 0, aloft, attitude, big).str() +
                      cigi_packet(17, 24).str() + cigi_packet(17, 24).str());
  EXPECT_THAT(stop().err, HasSubstr("2 times, a packet of opcode 17 is skipped"));
  EXPECT_LT(glm::distance(red_seen(), north_seen()), 0.015);
  EXPECT_TRUE(last_state().actors.empty());
}

TEST_F(Hosted, FlightGearTurnsThePictureTheRightWayAndIsPickedUpAfterASilence) {
  ASSERT_TRUE(start(scene_about(origin, "host.fgfs = '" + address + "'"), {}));
  host.send(port, fgfs_packet(24, aloft, {}).str());
  ASSERT_TRUE(show->logs("it has gone silent, so the ship is frozen"));
  host.send(port, fgfs_packet(25, aloft, attitude).str());
  host.send(port, fgfs_packet(23, aloft, {}).str());
  EXPECT_THAT(stop().err, testing::AllOf(HasSubstr("it is heard again"), HasSubstr("version 23")));
  EXPECT_LT(glm::distance(red_seen(), north_seen()), 0.015);
}

TEST_F(Hosted, XPlaneIsAskedTurnsThePictureTheRightWayAndIsToldToStop) {
  using namespace std::string_literals;
  ASSERT_TRUE(start(scene_about(origin), {"--xplane", host.address()}));
  EXPECT_EQ(host.receive(), "RPOS\0"s + "60\0"s);
  Udp().send(host.last_sender(), xplane_packet(aloft, attitude).str());
  stop();
  EXPECT_LT(glm::distance(red_seen(), north_seen()), 0.015);
  EXPECT_TRUE(
      eventually([&] { return host.receive(std::chrono::seconds(1)) == "RPOS\0"s + "0\0"s; }));
}

TEST_F(Hosted, DisTurnsItsTrafficTheRightWay) {
  // The ball is 700 m ahead of the entity and 300 m to its right. The scene's own is hidden.
  const fs::path scene = scratch.write(
      "s.toml",
      replaced(contents(scene_about(
                   origin,
                   "kind = [{ model = 'ball', dis = '1', position = [300, 0, -700], scale = 70 }]\n"
                   "host.dis_timeout = 3600")),
               "scale = 90", "visible = false"));
  ASSERT_TRUE(start(scene, {"--dis", address}));
  host.send(port, dis_packet(1, aloft, attitude * dvec3(-1, 1, -1)).str());
  stop();
  const dvec3 ball = level_from_body(attitude * dvec3(-1, 1, -1)) * dvec3(700, 300, 0);
  EXPECT_LT(glm::distance(red_seen(), {ball.y / ball.x, -ball.z / ball.x}), 0.015);
}

TEST_F(Hosted, DisHearsItsMulticastGroupFromAnotherMachineAndNothingElseOnThatPort) {
  const Network network(2);
  const std::string group = "239.77.0.1";
  show.emplace(network.on(0) +
               command(scene_about(origin, "host.dis_timeout = 3600"), {"--dis", group + ":3000"}));
  ASSERT_TRUE(has_presented("b", 1)) << show->err();
  const auto send = [&](int entity, const std::string& to) {
    const fs::path pdu =
        scratch.write("pdu", dis_packet(entity, aloft + dvec3(0, 0, 100 * entity), {}).str());
    const Outcome sent =
        Process(network.on(1) + Words{"bash", "-c", R"(cat "$0" >"/dev/udp/$1/3000")", pdu, to})
            .wait();
    EXPECT_EQ(sent.status, 0) << sent.err;
  };
  // Again and again, since a new port of the switch may take a moment to forward.
  ASSERT_TRUE(eventually([&] {
    send(1, group);
    return show->err().find("it is heard") != std::string::npos;
  })) << show->err();
  send(2, "239.77.0.2");
  send(3, Network::address_of(0));
  stop();
  const runtime::SceneState state = last_state();
  ASSERT_EQ(state.actors.size(), 1U);
  EXPECT_EQ(state.actors[0].id, runtime::Actor::id_for(runtime::Actor::dis, 0x0001'0002'0001));
  EXPECT_LT(glm::distance(state.actors[0].transform.pose.position, {0, 600, 0}), 1e-3);
}

TEST_F(Hosted, ATrackedHeadMovesTheFrustaOfBothNodes) {
  for (const bool is_osc : {false, true}) {
    fs::remove(scratch / "a.rec");
    fs::remove_all(scratch / "stats");
    ASSERT_TRUE(start(scene_about(origin), {is_osc ? "--osc-tracker" : "--opentrack", address}));
    host.send(port, is_osc ? osc_pose({0.02, -0.3, 0}, attitude).str()
                           : Packet(48).f64(0, {2, -30, 0, 25, 12, 40}).str());
    stop();
    // What is far ahead is seen on the wall straight before the head, here across the seam.
    EXPECT_LT(glm::distance(red_seen(), {0.02, -0.3}), 0.015);
    const dvec3 right = last_state().vantage.head.rotation * dvec3(1, 0, 0);
    EXPECT_LT(glm::distance(dvec3(-right.z, right.x, -right.y), level_from_body(attitude)[1]),
              1e-6);
  }
}

TEST_F(Hosted, AViewDefinitionSetsTheAnglesOfALoneFlatView) {
  const fs::path rig = scratch.write(
      "one.toml",
      "output = [{ name = 'o', type = 'frustum', size = [100, 100], horizontal = 90 }]");
  show.emplace(cupola({"run", rig, "--scene", scene_about(origin), "--headless", "--quality=low",
                       "--fixed-step", "--frames=2", "--capture", scratch / "out", "--cigi",
                       address, "--cigi-reply", host.address(), "--cigi-timing=synchronous"}));
  for (int i = 0; i < 2; ++i)
    host.send(port, ig_control(frame_in(host.receive())).str() +
                        cigi_packet(21, 32).u8(5, {0x3C}).f32(16, {-5, 15, 10, -10}).str());
  ASSERT_EQ(show->wait().status, 0);
  const Picture picture = read_png(scratch / "out/o.png");
  const double width = std::tan(glm::radians(5.0)) + std::tan(glm::radians(15.0));
  EXPECT_GT(picture.at(static_cast<int>(100 * std::tan(glm::radians(5.0)) / width), 50).r, 200);
  EXPECT_NEAR(
      static_cast<double>(count_pixels(picture, [](glm::ivec3 c) { return c.r > c.g + 80; })),
      M_PI * 4.5 * 4.5 / width / (2 * std::tan(glm::radians(10.0))), 25);
}

TEST_F(Hosted, ASynchronousHostsAnswerIsInTheFrameThatItAnswersOnEveryNode) {
  show.emplace(command(scene_about(origin), {"--cigi", address, "--cigi-reply", host.address(),
                                             "--frames=30", "--fixed-step"}));
  std::vector<std::string> starts;
  while (starts.size() < 30) {
    const std::uint32_t frame = frame_in(starts.emplace_back(host.receive()));
    // It asks for a database once it is in Operate, as a host does.
    host.send(port, ig_control(frame).u8(3, {frame == 5 ? 3.0 : 0}).u32(8, {1000.0 + frame}).str() +
                        entity_control(0, 0, origin + dvec3(0, 0, 100 + frame * frame)).str() +
                        cigi_packet(24, 32).u8(4, {4}).str());
  }
  ASSERT_EQ(show->wait().status, 0);
  runtime::Recording recording(scratch / "a.rec");
  ASSERT_EQ(recording.size(), 30U);
  const auto shown = frames_of("b");
  auto sent =
      tshark(starts, "cigi",
             {"_ws.malformed", "cigi.sof.ig_frame_number", "cigi.sof.last_host_frame_number",
              "cigi.sof.ig_mode", "cigi.sof.db_number", "cigi.hat_hot_response.height"});
  EXPECT_EQ(sent.at(0)["cigi.sof.ig_mode"], "0");
  // The first frame does not wait for a host that has not yet been heard.
  for (std::size_t i = 2; i < 30; ++i) {
    EXPECT_NEAR(recording.state(i).vantage.place.position.y, static_cast<double>(100 + i * i),
                1e-6);
    EXPECT_EQ(shown.at(i)["state"], fmt::format("{:016x}", hash_of(recording.state(i))));
    EXPECT_EQ(sent.at(i)["_ws.malformed"], "");
    EXPECT_EQ(sent[i]["cigi.sof.ig_frame_number"], std::to_string(i));
    EXPECT_EQ(sent[i]["cigi.sof.last_host_frame_number"], std::to_string(999 + i));
    EXPECT_EQ(sent[i]["cigi.sof.ig_mode"], "1");
    EXPECT_EQ(sent[i]["cigi.sof.db_number"], i < 6 ? "0" : i == 6 ? "-3" : "3");
    EXPECT_NEAR(std::stod(sent[i]["cigi.hat_hot_response.height"]),
                static_cast<double>(100 + (i - 1) * (i - 1)), 1e-6);
  }
}

TEST_F(Hosted, ASynchronousHostNeedNotEchoAndOneThatRestartsStartsAfresh) {
  show.emplace(cupola({"run", scratch.write("bare.toml", "node = [{ name = 'n' }]"), "--scene",
                       scene_about(origin), "--headless", "--fixed-step", "--frames=40", "--record",
                       scratch / "a.rec", "--cigi", address, "--cigi-reply", host.address(),
                       "--cigi-timing=synchronous"}));
  for (int i = 0; i < 40; ++i) {
    ASSERT_FALSE(host.receive().empty());
    host.send(port,
              ig_control().u32(8, {1.0 * (i % 30)}).str() + entity_control(i + 1, 5, origin).str());
  }
  ASSERT_EQ(show->wait().status, 0);
  runtime::Recording recording(scratch / "a.rec");
  for (std::size_t i = 0; i < 40; ++i) EXPECT_EQ(recording.state(i).actors.size(), i % 30 + 1);
}

TEST_F(Hosted, APacketThatArrivesBeforeAFrameStartsIsInThatFrame) {
  ASSERT_TRUE(start(scene_about(origin, "host.smoothing = false"), {"--fgfs", address}));
  std::vector<std::int64_t> sent_ns;
  for (int i = 0; i < 200; ++i) {
    host.send(port, fgfs_packet(24, aloft + dvec3(0, 0, i + 1), {}).str());
    sent_ns.push_back(std::chrono::steady_clock::now().time_since_epoch().count());
    std::this_thread::sleep_for(std::chrono::milliseconds(7));
  }
  stop();
  runtime::Recording recording(scratch / "a.rec");
  const auto frames = frames_of("a");
  ASSERT_GT(recording.size(), 3U);
  // A frame starts no earlier than the one before it is presented.
  for (std::size_t i = 1; i < recording.size(); ++i) {
    const auto before =
        std::ranges::lower_bound(sent_ns, frames.at(i - 1)["presented_ns"].get<std::int64_t>()) -
        sent_ns.begin();
    EXPECT_GE(recording.state(i).vantage.place.position.y + 1e-6, 500 + before) << i;
  }
}

TEST_F(Hosted, TheNextLeaderTakesOverTheHostAndItsTraffic) {
  ASSERT_TRUE(start(scene_about(origin), {"--cigi", address}));
  host.send(port, ig_control().str() + entity_control(1, 5, origin).str() +
                      entity_control(2, 5, origin).str());
  ASSERT_TRUE(goes_on());
  kill(show->node("a"), SIGKILL);
  ASSERT_TRUE(eventually([&] { return frames_of("b").back()["leader"] == "b"; }));
  host.send(port, ig_control().str() + entity_control(0, 0, aloft, attitude).str() +
                      entity_control(1, 5, origin).u8(4, {2}).str());
  stop();
  const runtime::SceneState state = last_state("a.2.rec");
  EXPECT_NEAR(display::degrees_of(state.vantage.place.rotation).x, 25, 1e-4);
  ASSERT_EQ(state.actors.size(), 1U);
  EXPECT_EQ(state.actors[0].id, runtime::Actor::id_for(runtime::Actor::cigi, 2));
}

TEST_F(Hosted, AFloodOfEntitiesRequestsAndNonsenseNeitherStopsItNorFillsItsMemory) {
  const std::uint16_t dis = free_port();
  Words words = command(scene_about(origin), {"--cigi", address, "--dis", Udp::loopback(dis)});
  words.erase(std::ranges::find(words, "--record"), std::ranges::find(words, "--cigi"));
  // AddressSanitizer would hold on to what has been freed.
  show.emplace(words, sanitizer_environment("quarantine_size_mb=1"));
  ASSERT_TRUE(has_presented("b", 1));
  std::mt19937 random(1);
  const auto flood = [&](int rounds) {
    for (int i = 0; i < rounds; ++i) {
      const int id = static_cast<int>(random() % 65'535) + 1;
      const std::string good =
          ig_control().str() + entity_control(id, id, origin).str() +
          cigi_packet(6, 32).u16(2, {1.0 * id}).u8(4, {1.0 * (i % 256)}).str() +
          cigi_packet(24, 32).u16(2, {1.0 * id}).u8(5, {1.0 * (i % 2)}).str();
      host.send(port, good);
      host.send(port, good.substr(0, random() % good.size()));
      host.send(port, ig_control().str() + entity_control(0, 0, {NAN, 1e300, INFINITY}).str());
      host.send(dis, dis_packet(id, origin, {}).u16(12, {1.0 * (i % 999)}).str());
    }
    EXPECT_TRUE(goes_on());
    return resident_mb(show->node("a"));
  };
  flood(30'000);
  const double full_mb = flood(30'000);
  EXPECT_LT(flood(150'000) - full_mb, 16);
  const std::string log = stop().err;
  EXPECT_THAT(log, testing::AllOf(HasSubstr("the limit is 4096"), HasSubstr("latitude")));
  EXPECT_LT(std::ranges::count(log, '\n'), 400);
}

TEST_F(Hosted, WhatCannotWorkIsRefusedWithTheCause) {
  const std::string rig = project_file("configs/rigs/desktop.toml");
  const auto refusal = [&](const Words& options, int status) {
    const Outcome outcome = run_cupola(
        Words{"run", rig, "--headless", "--frames=1", "--scale=0.02", "--quality=low"} + options);
    EXPECT_EQ(outcome.status, status);
    return outcome.err;
  };
  EXPECT_THAT(refusal({"--cigi", "8004"}, 2), HasSubstr("a host and a port"));
  EXPECT_THAT(refusal({"--dis", address, "--scene", light_scene()}, 2),
              HasSubstr("needs an [earth]"));
  EXPECT_THAT(refusal({"--opentrack", host.address(), "--scene", light_scene()}, 1),
              HasSubstr("cannot listen on " + host.address()));
  EXPECT_THAT(refusal({"--record", light_scene()}, 2), HasSubstr("it is there already"));
  for (const auto& [text, message] :
       {std::pair("kind = [{ model = 'ball', dis = '1.x' }]", "up to seven numbers"),
        {"kind = [{ model = 'ball' }]", "needs the entity type"},
        {"kind = [{ model = 'ball', cigi = 1 }, { model = 'ball', cigi = 1 }]", "same CIGI type"},
        {"tracker.address = '127.0.0.1:4242'", "protocol"}}) {
    EXPECT_THAT(refusal({"--scene", scene_about(origin, text)}, 2),
                testing::AllOf(HasSubstr("scene.toml:8: "), HasSubstr(message)));
  }
}

TEST_F(Hosted, TheExampleHostFliesDownTheApproachBehindItsLeader) {
  const std::string reply = Udp::loopback(free_port());
  const Process simulator({example("host"), address, reply});
  ASSERT_TRUE(simulator.logs("Waiting for"));
  run({"run", project_file("configs/rigs/desktop.toml"), "--headless", "--scale=0.05",
       "--quality=low", "--fixed-step", "--frames=20", "--record", scratch / "a.rec", "--cigi",
       address, "--cigi-reply", reply});
  const runtime::SceneState state = runtime::Recording(scratch / "a.rec").state(19);
  const dvec3 ship = state.vantage.place.position;
  EXPECT_NEAR(glm::degrees(std::atan(ship.y / (ship.x + 300))), 3, 0.2);
  EXPECT_LT(ship.x, 2999);
  EXPECT_LT(state.actors.at(0).transform.pose.position.x, ship.x - 50);
}

}  // namespace
}  // namespace cupola::test
