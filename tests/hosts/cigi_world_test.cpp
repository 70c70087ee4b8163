#include "cupola/display/headless_context.hpp"
#include "cupola/runtime/simulation.hpp"

#include "host/cigi_answers.hpp"
#include "runtime/drawing.hpp"
#include "support/packets.hpp"

namespace cupola::test {
namespace {

using namespace runtime;
using glm::dvec3;

MATCHER_P2(IsWithin, reach, expected, "") {
  *result_listener << "is " << arg.x << ", " << arg.y << ", " << arg.z;
  return glm::distance(dvec3(arg), expected) < reach;
}

constexpr const char* kinds = R"(
  model = [{ name = "jet", shape = "airliner" }, { name = "red", shape = "box", color = [1, 0, 0], unlit = true }]
  entity = [{ name = "beacon" }]
  host.components = [{ id = 9, entity = "beacon" }]
  [[kind]]
  model = "jet"
  cigi = 1
  parts = [{ name = "gear", id = 1, component = 1 }, { name = "flaps", id = 2 }]
  light = [{ position = [0, 30, 0], color = [0, 1, 0], intensity = 1e7, component = 2 }]
  [[kind]]
  model = "red"
  cigi = 2
  scale = 20
)";

class Cigi : public testing::Test {
 protected:
  void load(const std::string& earth) {
    queries.reset();
    scene = parse_scene(earth + kinds, "");
    queries.emplace(scene);
  }
  void SetUp() override { load(flat_earth); }

  /// Makes a frame, `step_s` after the last, having heard these packets.
  const SceneState& frame(const std::string& packets = {}, double step_s = 0) {
    time_s += step_s;
    for (const cigi::Packet& packet :
         cigi::decode(bytes_of(ig_control().str() + packets)).packets) {
      world.apply(packet, time_s, scene.host, watch);
      if (const auto* request = std::get_if<cigi::Request>(&packet)) answers.ask(*request, watch);
    }
    state = Simulation(scene, rig).step(time_s);
    ended = world.place(scene, *queries, {time_s, step_s, false}, watch, state);
    responses = answers.answer(scene, state, world, *queries, [] { return true; });
    return state;
  }
  Pose pose(std::size_t actor) const { return state.actors.at(actor).transform.pose; }

  /// Looking north from 100 m up.
  std::vector<Picture> pictures(const std::vector<std::string>& frames) {
    const display::HeadlessContext context;
    display::Output output(rig, 0);
    Renderer renderer(scene, Culling::occlusion, {Quality::low, 0.012, true, true});
    std::vector<Picture> taken;
    for (const std::string& packets : frames) {
      frame(packets);
      state.viewer.room.position.y = 100;
      renderer.begin_frame(state);
      output.draw({}, [&](const display::TileView& tile) { renderer.draw(tile); });
      taken.push_back(output.read_picture());
    }
    return taken;
  }

  /// A degree of latitude at the equator is 110,574.3 m.
  static dvec3 north(double metres, double height_m) { return {metres / 110'574.3, 0, height_m}; }

  display::Rig rig = telescope(128, 40);
  Scene scene;
  std::optional<Queries> queries;
  Watch watch{"CIGI", ""};
  CigiWorld world;
  CigiAnswers answers;
  SceneState state;
  double time_s = 0;
  std::vector<std::uint16_t> ended;
  std::vector<cigi::Response> responses;
};

TEST_F(Cigi, AChildRidesOnItsParentAndSharesItsAlphaVisibilityAndEnd) {
  const Packet parent = entity_control(9, 1, {0, 0, 100}, {90, 0, 0}).u8(6, {102});
  frame(entity_control(1, 77, {10, 2, 3}).u8(4, {0x15, 0, 51}).u16(10, {9}).str() + parent.str());
  EXPECT_THAT(pose(0).position, IsWithin(1e-6, dvec3(10, 97, 2)));
  EXPECT_NEAR(state.actors[0].opacity, 0.4 * 0.2, 1e-9);
  EXPECT_EQ(state.actors[0].kind, unknown_kind);
  EXPECT_TRUE(frame(Packet(parent).u8(4, {0}).str()).actors.empty());
  EXPECT_EQ(frame(parent.str()).actors.size(), 2U);
  EXPECT_EQ(frame(Packet(parent).u8(4, {2}).str() + parent.str()).actors.size(), 1U);
  EXPECT_TRUE(frame(Packet(parent).u8(4, {5}).u16(10, {9}).str()).actors.empty())
      << "its own parent";
}

TEST_F(Cigi, AClampedEntityStandsOnTheGroundAndAConformalOneLiesAlongIt) {
  load("earth.origin = [0, 0, 0]\nterrain.relief = 3000\n");
  const dvec3 place(0.2, 0.1, 0);
  frame(entity_control(1, 1, place + dvec3(0, 0, 2)).u8(4, {0x21}).str() +
        entity_control(2, 1, place, {70, 0, 0}).u8(4, {0x41}).str());
  const auto clearance = [&](dvec3 point) {
    const Geodetic at = scene.earth->geodetic_of(point);
    return at.height_m - queries->height_of_terrain(at.latitude_deg, at.longitude_deg);
  };
  EXPECT_NEAR(clearance(pose(0).position), 2, 1e-3);
  // The ground is curved, so it is opposite wheels that are equally clear of it.
  const auto rock_m = [&](const Pose& body, dvec3 wheel) {
    return clearance(body.position + body.rotation * wheel) -
           clearance(body.position - body.rotation * wheel);
  };
  double level_m = 0;
  for (const dvec3 wheel : {dvec3(2, 0, 0), {0, 0, 2}}) {
    EXPECT_NEAR(rock_m(pose(1), wheel), 0, 0.02);
    level_m += std::abs(rock_m(pose(0), wheel));
  }
  EXPECT_GT(level_m, 0.1) << "it is a slope";
}

TEST_F(Cigi, RatesFlyACircleAndTurnAPart) {
  frame(entity_control(1, 1, {0, 0, 100}).str() +
        cigi_packet(8, 32).u16(2, {1}).u8(5, {2}).f32(8, {50, 0, 0, 0, 0, 18}).str() +
        cigi_packet(8, 32).u16(2, {1}).u8(4, {2, 1}).f32(24, {3}).str());
  for (int i = 0; i < 200; ++i) frame({}, 0.05);
  EXPECT_THAT(pose(0).position, IsWithin(0.05, dvec3(2 * 50 / glm::radians(18.0), 100, 0)));
  EXPECT_THAT(state.actors[0].parts.at(0).pose.rotation * dvec3(0, 0, -1),
              IsWithin(1e-9, dvec3(0, 0.5, -std::sqrt(0.75))));
}

TEST_F(Cigi, RatesBesideEachReportCarryItForwardAsSmoothingDoes) {
  for (const double climb : {0.0, 100.0}) {
    world = {};
    for (const double sent_s : {0.0, 0.02, 0.04}) {
      const std::string datagram = ig_control().str() +
                                   entity_control(1, 1, {0, 0, 100 * sent_s}).str() +
                                   cigi_packet(8, 32).u16(2, {1}).f32(16, {-climb}).str();
      for (const cigi::Packet& packet : cigi::decode(bytes_of(datagram)).packets)
        world.apply(packet, sent_s, scene.host, watch);
    }
    state = Simulation(scene, rig).step(0);
    world.place(scene, *queries, {0.05, 1 / 60.0, true}, watch, state);
    EXPECT_NEAR(pose(0).position.y, 5, 1e-6);
  }
}

TEST_F(Cigi, AnAnimationPlaysPausesAndReportsItsEnd) {
  scene.models[0].animations = {
      {"slide", 2, {{0, Track::Target::position, {0, 2}, {0, 0, 0, 8, 0, 0}}}}};
  const auto told = [](int command) {
    return entity_control(1, 1, {}).u8(5, {4.0 * command}).str();
  };
  frame(told(2));
  EXPECT_EQ(frame({}, 0.5).actors[0].animation_s, 0.5);
  EXPECT_EQ(frame(told(1), 0.5).actors[0].animation_s, 0.5);
  EXPECT_EQ(frame(told(3), 1).actors[0].animation_s, 1.5);
  EXPECT_TRUE(ended.empty());
  EXPECT_NEAR(frame({}, 1).actors[0].animation_s, 2, 1e-5);
  EXPECT_THAT(ended, testing::ElementsAre(1));
}

TEST_F(Cigi, TheViewAndTheWeatherAreTheHosts) {
  frame(every_cigi_packet(std::endian::little), 100);
  EXPECT_EQ(world.carrier(), 258);
  EXPECT_THAT(world.view_offset().position, IsWithin(1e-9, dvec3(0, -3, 0)));
  EXPECT_THAT(glm::degrees(glm::atan(state.vantage.tangents)), IsWithin(1e-9, dvec3(-40, 35, -15)));
  const Conditions now = frame({}, 10).conditions;
  EXPECT_EQ(now.utc_s + now.clock_rate * time_s, 1'783'171'800 + 10);
  EXPECT_EQ(now.visibility_m, 9000);
  EXPECT_NEAR(now.wind_m_s.x, 12 * std::cos(glm::radians(20.0)), 1e-9) << "from the west";
  EXPECT_EQ(now.clouds[1], (CloudLayer{800, 1100, 0.75}));
  EXPECT_FALSE(frame(cigi_packet(5, 16).u16(2, {9}).u8(6, {8, 0}).str()).entities[0].visible);
}

TEST_F(Cigi, RequestsAreAnsweredAsTsharkReadsThem) {
  const dvec3 target = north(1000, 100);
  frame(entity_control(0, 1, {0, 0, 100}).str() + entity_control(7, 2, target, {90, 0, 0}).str() +
        cigi_packet(24, 32).u16(2, {1}).u8(4, {4, 2}).f64(8, {0, 0, 4}).str() +
        cigi_packet(24, 32).u16(2, {2}).u8(4, {2}).f64(8, {0, 0, 250}).str() +
        cigi_packet(25, 64).u16(2, {3}).f64(8, {0, 0, 200, target.x, 0, 200}).str() +
        cigi_packet(26, 56).u16(2, {4}).u8(4, {2}).f32(8, {0, -30, 0, 5000}).str() +
        cigi_packet(26, 56).u16(2, {5}).u8(4, {7}).f32(8, {0, 0, 0, 5000}).str() +
        cigi_packet(27, 8).u16(2, {7}).str());
  const std::map<std::string, std::vector<double>> expected{
      {"sof.ig_mode", {1}},
      {"sof.timestamp", {1'500'000}},
      {"hat_hot_response.height", {96}},
      {"hat_hot_ext_response.hat", {250}},
      {"hat_hot_ext_response.hot", {0}},
      {"hat_hot_ext_response.normal_vector_elevation", {90}},
      {"los_response.los_id", {3, 4}},
      {"los_response.valid", {0, 1}},
      {"los_response.visible", {1, 0}},
      {"los_response.range", {0, 200}},
      // The box faces east, so the face that is hit is its right one.
      {"los_ext_response.entity_id", {7}},
      {"los_ext_response.range", {990}},
      {"los_ext_response.lon_yoff", {10}},
      {"pos_response.object_id", {7}},
      {"pos_response.alt_zoff", {100}},
      {"pos_response.yaw", {90}}};
  Words fields{"_ws.malformed"};
  for (const auto& [field, values] : expected) fields.push_back("cigi." + field);
  fields.insert(fields.end(),
                {"cigi.3_2_los_ext_response.entity_id", "cigi.3_2_los_ext_response.range",
                 "cigi.3_2_los_ext_response.lon_yoff"});
  for (const cigi::Dialect dialect :
       {cigi::Dialect{0, std::endian::big}, {2, std::endian::little}, {3, std::endian::big}}) {
    const net::Bytes bytes =
        cigi::encode({dialect, cigi::IgControl::operate, 0, 1, 2, 15}, responses);
    auto row = tshark({std::string(reinterpret_cast<const char*>(bytes.data()), bytes.size())},
                      "cigi", fields)
                   .at(0);
    EXPECT_EQ(row["_ws.malformed"], "");
    for (const auto& [field, values] : expected) {
      std::istringstream cells(row["cigi." + field] + row["cigi.3_2_" + field]);
      std::vector<double> read;
      for (std::string cell; std::getline(cells, cell, ',');) read.push_back(std::stod(cell));
      EXPECT_THAT(read, testing::Pointwise(testing::DoubleNear(0.05), values))
          << field << " in 3." << +dialect.minor;
    }
  }
  frame();
  EXPECT_TRUE(responses.empty());
  frame();
  EXPECT_EQ(responses.size(), 1U) << "the first is asked for every second frame";
}

TEST_F(Cigi, AlphaComponentsAndCloudAreSeen) {
  const Packet box = entity_control(1, 2, north(100, 100));
  const auto component = [](double id) { return cigi_packet(4, 32).u16(2, {id, 1}).str(); };
  const auto shots =
      pictures({"", box.str(), Packet(box).u8(6, {51}).str(),
                entity_control(1, 1, north(120, 100), {90, 0, 0}).str(), component(1), component(2),
                cigi_packet(12, 56).u8(4, {1, 0, 1}).f32(20, {100, 50, 400}).str()});
  const auto middle = [&](std::size_t i) { return light_of(shots[i].at(64, 56)); };
  EXPECT_LT(middle(1).b, 0.05);
  EXPECT_THAT(middle(2), IsWithin(0.02, glm::mix(middle(0), middle(1), 0.2)));
  const auto green = [](glm::ivec3 c) { return c.g > c.b + 60 && c.g > 200; };
  EXPECT_GT(count_pixels(shots[4], green), 0U);
  EXPECT_EQ(count_pixels(shots[5], green), 0U);
  const auto below = [&](std::size_t i) { return cropped(shots[i], {0, 66}, {128, 8}); };
  EXPECT_GT(pixels_differing(below(3), below(4), 8), 0U) << "the gear";
  EXPECT_EQ(pixels_differing(below(4), below(5), 8), 0U);
  EXPECT_GT(pixels_differing(shots[5], shots[6], 8), 128U * 128 / 2) << "in cloud";
}

}  // namespace
}  // namespace cupola::test
