#pragma once

#include <csignal>

#include <fmt/core.h>

#include "cupola/runtime/recording.hpp"

#include "end_to_end/show.hpp"
#include "support/packets.hpp"

namespace cupola::test {

/// The built program on the nodes "a" and "b", which show the halves of one wall, 90 degrees
/// across.
class Hosted : public Show {
 protected:
  /// Level land about a place, with a red ball 1 km north of it and 500 m up.
  fs::path scene_about(glm::dvec3 place, const std::string& more = {}) const {
    return scratch.write("scene.toml", fmt::format(R"(
      earth = {{ origin = [{}, {}, 0], time = "00:30" }}
      terrain = {{ relief = 0, memory = 96 }}
      sun.shadows = false
      camera.position = [0, 500, 0]
      model = [{{ name = "ball", shape = "sphere", color = [1, 0, 0], unlit = true }}]
      entity = [{{ name = "ball", model = "ball", position = [0, 500, -1000], scale = 90 }}]
      {})",
                                                   place.x, place.y, more));
  }

  fs::path two_nodes() const {
    return scratch.write("rig.toml", with_free_ports(R"(
      cluster.node_timeout = 5
      node = [{ name = "a", address = "127.0.0.1:20401" }, { name = "b", address = "127.0.0.1:20402" }]
      output = [
        { name = "a", node = "a", type = "wall", size = [48, 96], lower_left = [-1, -1, -1], lower_right = [0, -1, -1], upper_left = [-1, 1, -1] },
        { name = "b", node = "b", type = "wall", size = [48, 96], lower_left = [0, -1, -1], lower_right = [1, -1, -1], upper_left = [0, 1, -1] }])"));
  }

  Words command(const fs::path& scene, const Words& inputs) const {
    return cupola(Words{"run", two_nodes(), "--scene", scene, "--headless", "--quality=low",
                        "--stats", scratch / "stats", "--capture", scratch / "out", "--record",
                        scratch / "a.rec"} +
                  inputs);
  }

  /// Whether it comes to present a frame on both nodes.
  bool start(const fs::path& scene, const Words& inputs) {
    show.emplace(command(scene, inputs));
    return has_presented("a", 1) && has_presented("b", 1);
  }

  std::vector<nlohmann::json> frames_of(const std::string& node) const {
    return statistics(scratch / "stats" / (node + ".jsonl"));
  }
  /// Whether frames are presented that began after this was called.
  bool goes_on(const std::string& node = "b") const {
    return has_presented(node, frames_of(node).size() + 3);
  }

  Outcome stop() {
    EXPECT_TRUE(goes_on());
    kill(show->pid(), SIGINT);
    Outcome outcome = show->wait();
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return outcome;
  }

  /// The direction of the red light over both captures: right and up, for one ahead.
  glm::dvec2 red_seen() const {
    glm::dvec3 sum(0);
    for (const int half : {0, 1}) {
      const Picture picture = read_png(scratch / "out" / (half == 0 ? "a.png" : "b.png"));
      for (int i = 0; i < 48 * 96; ++i) {
        const glm::ivec2 at(i % 48, i / 48);
        const glm::ivec3 c = picture.at(at.x, at.y);
        if (c.r > c.g + 80)
          sum += glm::dvec3((at.x + 0.5) / 48 + half - 1, 1 - (at.y + 0.5) / 48, 1);
      }
    }
    return glm::dvec2(sum) / sum.z;
  }

  /// The last recorded state, which both nodes' statistics show to be what they drew.
  runtime::SceneState last_state(const char* name = "a.rec") const {
    runtime::Recording recording(scratch / name);
    const nlohmann::json last = frames_of("b").back();
    std::size_t index = recording.size() - 1;
    while (recording.frame_number(index) > last["frame"]) --index;
    for (const nlohmann::json& line : frames_of("b")) {
      if (line["frame"] == recording.frame_number(index)) {
        EXPECT_EQ(line["state"], fmt::format("{:016x}", hash_of(recording.state(index))));
      }
    }
    return recording.state(index);
  }

  /// From the world of a scene about `origin` to Earth-fixed axes.
  static glm::dvec3 ecef_along(glm::dvec3 origin, glm::dvec3 v) {
    return ecef_from_level(origin) * glm::dvec3(-v.z, v.x, -v.y);
  }

  Udp host;
  std::uint16_t port = free_port();
  std::string address = Udp::loopback(port);
  std::optional<Process> show;
};

}  // namespace cupola::test
