#include <spdlog/spdlog.h>

#include "fuzz/target.hpp"
#include "host/cigi_answers.hpp"
#include "host/head_tracker.hpp"
#include "host/traffic.hpp"
#include "support/packets.hpp"

namespace cupola::test {
namespace {

using namespace runtime;
using Datagram = std::span<const std::byte>;

const Scene& scene() {
  static const Scene read = parse_scene(R"(
    earth.origin = [1, 2, 0]
    terrain.relief = 0
    model = [{ name = "jet", shape = "airliner" }]
    kind = [{ model = "jet", cigi = 259, dis = "1.2", parts = [{ name = "gear", id = 4, component = 2 }, { name = "flaps", id = 4096 }] }])",
                                        "");
  return read;
}

/// Makes three frames, each after hearing the datagram again.
auto frames_of(auto make_step) {
  return [=](Datagram bytes) {
    spdlog::set_level(spdlog::level::off);
    Watch watch("", "");
    auto step = make_step();
    for (const double time_s : {0.0, 0.02, 0.04}) {
      SceneState state;
      try {
        step(bytes, time_s, watch, state);
      } catch (const net::BadPacket&) {
        return;
      }
      SceneState follower;
      apply_delta(follower, encode_delta({}, state));
    }
  };
}

auto flight(Placement (*decode)(Datagram)) {
  return frames_of([=] {
    return [=, track = Extrapolator()](Datagram bytes, double time_s, Watch&,
                                       SceneState& state) mutable {
      track.add(time_s, decode(bytes));
      state.vantage.place = geodetic_pose(*scene().earth, track.at(time_s + 0.01));
    };
  });
}

auto tracker(std::optional<net::TrackedPose> (*decode)(Datagram)) {
  return frames_of([=] {
    return [=, head = HeadTracker({}, {})](Datagram bytes, double time_s, Watch&,
                                           SceneState& state) mutable {
      if (const auto pose = decode(bytes)) head.add(time_s, *pose);
      state.vantage.head = head.at(time_s).value_or(Pose{});
    };
  });
}

auto cigi_step() {
  return [world = CigiWorld(), answers = CigiAnswers()](Datagram bytes, double time_s, Watch& watch,
                                                        SceneState& state) mutable {
    static Queries queries(scene());
    for (const cigi::Packet& packet : cigi::decode(bytes).packets) {
      world.apply(packet, time_s, scene().host, watch);
      if (const auto* request = std::get_if<cigi::Request>(&packet)) answers.ask(*request, watch);
    }
    world.place(scene(), queries, {time_s, 0.02}, watch, state);
    (void)cigi::encode({}, answers.answer(scene(), state, world, queries,
                                          [left = 3]() mutable { return --left > 0; }));
  };
}

auto dis_step() {
  return [traffic = Traffic()](Datagram bytes, double time_s, Watch& watch,
                               SceneState& state) mutable {
    traffic.receive(bytes, time_s, scene().host, watch);
    traffic.place(scene(), time_s + 5, watch, state);
  };
}

}  // namespace

std::vector<Target> host_targets() {
  const std::string bundle =
      std::string("#bundle") + Packet(13, std::endian::big).u32(9, {40}).str();
  return {{"cigi", {every_cigi_packet(std::endian::little)}, frames_of(cigi_step)},
          {"dis",
           {dis_packet(1, {1, 2, 3}, {}, 1).u8(88, {8}).f32(116, {1}).u32(148, {4107}).str()},
           frames_of(dis_step)},
          {"fgfs", {fgfs_packet(24, {1, 2, 3}, {}).str()}, flight(net::decode_fgfs)},
          {"xplane", {xplane_packet({1, 2, 3}, {}).str()}, flight(net::decode_xplane)},
          {"opentrack", {Packet(48).f64(0, {1, 2, 3, 4, 5, 6}).str()}, tracker([](Datagram bytes) {
             return std::optional(net::decode_opentrack(bytes));
           })},
          {"osc", {bundle + osc_pose({1, 2, 3}, {4, 5, 6}).str()}, tracker([](Datagram bytes) {
             return net::decode_osc_pose(bytes, "/head");
           })}};
}

}  // namespace cupola::test
