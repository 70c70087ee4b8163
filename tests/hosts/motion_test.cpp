#include <random>

#include <gmock/gmock.h>

#include "host/head_tracker.hpp"
#include "host/traffic.hpp"
#include "support/packets.hpp"

namespace cupola::test {
namespace {

using namespace runtime;
using glm::dvec3;

TEST(Smoothing, AHostAt30Or50HzWithJitterMovesEvenlyAt60) {
  for (const double rate_hz : {30.0, 50.0}) {
    for (const bool stamped : {false, true}) {
      std::mt19937 random(1);
      HostClock clock;
      Extrapolator track;
      double worst = 0;
      Placement before;
      double sent_s = 0;
      double arrives_s = 0;
      for (int frame = 0; frame < 900; ++frame) {
        const double now_s = frame / 60.0;
        while (arrives_s <= now_s) {
          // A climb at 80 m/s, turning through north at 20 degrees a second.
          track.add(clock.time_of(arrives_s, stamped ? std::optional(sent_s) : std::nullopt),
                    {{0, 0, 80 * sent_s}, {std::fmod(200 + 20 * sent_s, 360), 0, 0}});
          sent_s += 1 / rate_hz;
          arrives_s = sent_s + std::uniform_real_distribution(0.0, 0.010)(random);
        }
        const Placement at = track.at(now_s);
        const double turned = std::remainder(at.attitude_deg.x - before.attitude_deg.x, 360);
        if (frame > 240)
          worst = std::max({worst, std::abs((at.position.z - before.position.z) * 60 / 80 - 1),
                            std::abs(turned * 60 / 20 - 1)});
        before = at;
      }
      std::cout << rate_hz << " Hz: the worst step is " << 100 * worst << "% off\n";
      // Showing each report as it comes would be off by 100%.
      EXPECT_LT(worst, 0.05);
    }
  }
}

TEST(Smoothing, AJumpIsShownAtOnceAndSilenceEndsAtTheLastReport) {
  Extrapolator track;
  for (int i = 0; i < 5; ++i) track.add(i * 0.02, {{0, 0, i < 4 ? 0 : 500}});
  EXPECT_EQ(track.at(0.09).position.z, 500);
  for (int i = 5; i < 9; ++i) track.add(i * 0.02, {{0, 0, 500 + i}});
  EXPECT_NEAR(track.at(0.17).position.z, 508.5, 1e-9);
  EXPECT_EQ(track.at(1).position.z, 508);
}

class DisTraffic : public testing::Test {
 protected:
  std::vector<Actor> at(double time_s) {
    SceneState state;
    traffic.place(scene, time_s, watch, state);
    return state.actors;
  }
  void hear(const Packet& packet, double time_s = 0) {
    traffic.receive(bytes_of(packet.str()), time_s, scene.host, watch);
  }
  /// From the world's axes to north, east and down.
  static dvec3 level(dvec3 v) { return {-v.z, v.x, -v.y}; }

  const dvec3 origin{40, -100, 0};
  const Scene scene = parse_scene(R"(
    earth.origin = [40, -100, 0]
    host.dis_exercise = 1
    model = [{ name = "jet", shape = "airliner" }]
    kind = [{ model = "jet", dis = "1" }, { model = "jet", dis = "1.2.225", parts = [{ name = "flaps", id = 4096 }] }])",
                                  "");
  Watch watch{"DIS", ""};
  Traffic traffic;
};

TEST_F(DisTraffic, EachAlgorithmFollowsItsEquationsOfMotion) {
  const dvec3 attitude(30, 10, -20);
  const dvec3 v(100, 5, -3);
  const dvec3 a(2, -1, 0.5);
  const dvec3 w(0.125, -0.0625, 0.25);
  for (int algorithm = 1; algorithm <= 9; ++algorithm) {
    hear(dis_packet(1, origin, attitude)
             .u8(88, {1.0 * algorithm})
             .f32(36, {v.x, v.y, v.z})
             .f32(104, {a.x, a.y, a.z, w.x, w.y, w.z}));
    const bool turns = algorithm == 3 || algorithm == 4 || algorithm == 7 || algorithm == 8;
    const bool accelerates = algorithm == 4 || algorithm == 5 || algorithm >= 8;
    glm::dmat3 body = level_from_body(attitude);
    dvec3 moved(0);
    constexpr double dt = 1e-5;
    for (int step = 0; step < 400'000 && algorithm > 1; ++step) {
      const dvec3 velocity = v + a * (accelerates ? step * dt : 0);
      moved += (algorithm >= 6 ? body * velocity : velocity * ecef_from_level(origin)) * dt;
      const dvec3 spin = body * w * (turns ? dt : 0);
      for (int i = 0; i < 3; ++i) body[i] += glm::cross(spin, body[i]);
    }
    const Pose pose = at(4).at(0).transform.pose;
    EXPECT_LT(glm::distance(level(pose.position), moved), 0.01) << algorithm;
    EXPECT_LT(glm::distance(level(pose.rotation * dvec3(0, 0, -1)), body[0]), 1e-4) << algorithm;
    EXPECT_LT(glm::distance(level(pose.rotation * dvec3(1, 0, 0)), body[1]), 1e-4) << algorithm;
  }
}

TEST_F(DisTraffic, ALateReportCausesNoJerk) {
  const dvec3 up = -ecef_from_level(origin)[2] * 100.0;
  for (const double sent_s : {0.0, 0.5}) {
    hear(dis_packet(1, origin + dvec3(0, 0, 100 * sent_s), {})
             .u8(88, {2})
             .f32(36, {up.x, up.y, up.z})
             .u32(4, {2 * std::round(sent_s / 3600 * 0x1p31)}),
         sent_s * 1.1);
  }
  EXPECT_NEAR(at(0.6).at(0).transform.pose.position.y, 60, 0.1);
}

TEST_F(DisTraffic, TakesTheClosestKindAndGoesWhenDeactivatedOrTimedOut) {
  hear(dis_packet(1, origin, {}, 1).u32(148, {4096 + 11}).f32(152, {0.5}));
  hear(dis_packet(2, origin, {}).u8(21, {1}), 5);
  hear(dis_packet(3, origin, {}).u8(20, {2}), 5);
  hear(dis_packet(4, origin, {}).u8(1, {9}));
  const std::vector<Actor> all = at(11);
  ASSERT_EQ(all.size(), 3U) << "the last is of another exercise";
  EXPECT_EQ(glm::uvec3(all[0].kind, all[1].kind, all[2].kind), glm::uvec3(4, 3, unknown_kind));
  EXPECT_NEAR((all[0].parts.at(0).pose.rotation * dvec3(0, 0, -1)).x, std::sin(0.5), 1e-6);
  hear(dis_packet(2, origin, {}).u32(84, {1 << 23}), 12);
  EXPECT_EQ(at(13).size(), 1U);
}

TEST(HeadTracking, ATrackersAxesAreBroughtIntoTheRoom) {
  const display::Rig rig = display::parse_rig(
      "node = [{ name = 'n' }]\nviewer.position = [0, 1.5, 0]\ntracker = { position = [0, 1, -2], "
      "orientation = [90, 0, 0], scale = [-0.001, 0.001, 0.001], angle_scale = [-1, 1, 1] }",
      "");
  HeadTracker tracker(rig.tracker, rig.viewer.pose);
  tracker.add(0, {{100, 200, -300}, {90, 30, 0}});
  const Pose head = viewer_of({.place = {}, .head = tracker.at(0).value()}, rig).head.pose;
  // It faces right, so its forward is the room's +x and its right is the room's +z.
  EXPECT_LT(glm::distance(head.position, {0.3, 1.2, -2.1}), 1e-9);
  EXPECT_LT(glm::distance(head.rotation * dvec3(0, 0, -1), {0, 0.5, -std::sqrt(0.75)}), 1e-9);
}

TEST(HeadTracking, AStillHeadIsSteadiedAndAMovingOneIsLed) {
  std::mt19937 random(1);
  std::normal_distribution noise(0.0, 0.001);
  HeadTracker still({}, {});
  HeadTracker moving({}, {});
  double squares = 0;
  for (int i = 0; i < 600; ++i) {
    still.add(i / 60.0, {{noise(random), 0, 0}});
    moving.add(i / 60.0, {{0.5 * i / 60, 0, 0}});
    squares += std::pow(still.at(i / 60.0)->position.x, 2);
  }
  std::cout << "noise of 1 mm becomes " << 1000 * std::sqrt(squares / 600) << " mm\n";
  EXPECT_LT(std::sqrt(squares / 600), 0.0007);
  // Ahead by the 16 ms of prediction, less the filter's time constant at this speed.
  const double lag_s = 1 / (2 * M_PI * (1 + 40 * 0.5));
  EXPECT_NEAR(moving.at(599 / 60.0)->position.x, 0.5 * (599 / 60.0 + 0.016 - lag_s), 1e-6);
}

}  // namespace
}  // namespace cupola::test
