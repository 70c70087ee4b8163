// A synchronous CIGI 3.3 host that flies circuits of the demo's runway, behind another aircraft.
// It answers each Start of Frame with one datagram, as a simulator's host does.

#include <cstdio>
#include <cstring>

#include "cupola/net/datagram.hpp"
#include "cupola/runtime/earth.hpp"
#include "cupola/runtime/path.hpp"

namespace {

using namespace cupola;

/// Builds a datagram in this machine's byte order, which the image generator adapts to.
class Message {
 public:
  void begin(std::uint8_t opcode, std::uint8_t size) {
    packet_ = bytes_.size();
    bytes_.resize(packet_ + size);
    put(0, opcode);
    put(1, size);
  }

  template <typename T>
  void put(std::size_t offset, T value) {
    std::memcpy(&bytes_[packet_ + offset], &value, sizeof(value));
  }

  [[nodiscard]] const net::Bytes& bytes() const { return bytes_; }

 private:
  net::Bytes bytes_;
  std::size_t packet_ = 0;
};

/// In metres east, up and south of the threshold: a touch-and-go, and a left-hand circuit.
runtime::Path circuit() {
  return {.keys = {{0, {3000, 176, 0}, {270, 0, 0}},
                   {40, {200, 30, 0}, {270, 0, 0}},
                   {49, {-430, 4, 0}, {270, 3, 0}},
                   {64, {-1500, 4, 0}, {270, 3, 0}},
                   {84, {-3000, 200, 0}, {270, 8, -8}},
                   {102, {-3900, 380, 900}, {180, 3, -25}},
                   {120, {-3000, 450, 1800}, {90, 0, -8}},
                   {130, {-2200, 450, 1800}, {90, 0, 0}},
                   {200, {3700, 420, 1800}, {90, -1, -6}},
                   {218, {4600, 320, 900}, {0, -2, -25}},
                   {236, {3700, 213, 0}, {270, 0, -6}},
                   {246, {3000, 176, 0}, {270, 0, 0}}},
          .loop = true};
}

void add_entity(Message& message, std::uint16_t id, std::uint16_t type, const display::Pose& pose) {
  static const runtime::Earth earth({43.66, 7.22, 8});
  const runtime::Geodetic place = earth.geodetic_of(pose.position);
  const glm::vec3 angles = display::degrees_of(pose.rotation);
  message.begin(2, 48);
  message.put(2, id);
  message.put<std::uint8_t>(4, 1);    // Active.
  message.put<std::uint8_t>(6, 255);  // Opaque.
  message.put(8, type);
  message.put(12, glm::vec3(angles.z, angles.y, angles.x));
  message.put(24, glm::dvec3(place.latitude_deg, place.longitude_deg, place.height_m));
}

Message answer_to(std::uint32_t ig_frame, std::uint32_t host_frame, double time_s) {
  static const runtime::Path path = circuit();
  Message message;
  message.begin(1, 24);
  message.put<std::uint8_t>(2, 3);
  message.put<std::uint8_t>(4, 0x31);  // Version 3.3, and Operate.
  message.put<std::uint16_t>(6, 0x8000);
  message.put(8, host_frame);
  message.put(16, ig_frame);

  display::Pose leader = runtime::pose_at(path, time_s + 2.5);
  leader.position += leader.rotation * glm::dvec3(12, 0, 0);
  add_entity(message, 0, 0, runtime::pose_at(path, time_s));
  add_entity(message, 1, 1, leader);

  // Its gear comes up as it climbs.
  message.begin(7, 16);
  message.put<std::uint16_t>(2, 1);
  message.put<std::uint8_t>(4, 1);
  message.put<std::uint8_t>(6, 0x43);  // Shown, and moved along z.
  message.put(8, static_cast<float>(-1.9 * glm::smoothstep(220.0, 300.0, leader.position.y)));
  return message;
}

void serve(net::DatagramPort& port) {
  double time_s = 0;
  std::optional<std::uint32_t> last_ticks;
  for (std::uint32_t host_frame = 0;;) {
    for (const net::Datagram& start : port.take(net::Clock::now() + std::chrono::seconds(1))) {
      if (start.bytes.size() < 16 || start.bytes[0] != std::byte{101}) continue;
      glm::uvec2 frame_and_ticks;
      std::memcpy(&frame_and_ticks, &start.bytes[8], sizeof(frame_and_ticks));
      if (!last_ticks) std::fputs("Flying. Ctrl-C stops.\n", stderr);
      // It keeps the image generator's time, in ticks of 10 microseconds.
      time_s += std::min((frame_and_ticks.y - last_ticks.value_or(frame_and_ticks.y)) * 1e-5, 2.0);
      last_ticks = frame_and_ticks.y;
      port.send(answer_to(frame_and_ticks.x, host_frame++, time_s).bytes());
    }
  }
}

}  // namespace

int main(int argc, char** argv) {
  try {
    const auto generator = net::parse_address(argc > 1 ? argv[1] : "127.0.0.1:8004");
    const auto own = net::parse_address(argc > 2 ? argv[2] : "127.0.0.1:8005");
    if (!generator || !own || argc > 3) {
      std::fputs(
          "Usage: cupola-example-host [CIGI [REPLY]]\nThese are cupola's --cigi and --cigi-reply: "
          "by default 127.0.0.1:8004 and 127.0.0.1:8005.\n",
          stderr);
      return 2;
    }
    net::DatagramPort port(own, generator);
    std::fprintf(stderr, "Waiting for: cupola run RIG --cigi %s --cigi-reply %s\n",
                 net::describe(*generator).c_str(), net::describe(*own).c_str());
    serve(port);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
  }
  return 1;
}
