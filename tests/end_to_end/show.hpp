#pragma once

#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "support/pictures.hpp"
#include "support/process.hpp"
#include "support/troupe.hpp"

namespace cupola::test {

inline const Words dome_nodes{"front", "right", "back", "left", "top"};

/// Tests of the built program, with a directory to work in.
class Show : public testing::Test {
 protected:
  /// A copy of a shipped rig, on ports that are free. By default its nodes are patient, since one
  /// that another test starves of the processor would be dropped, and miss frames.
  fs::path shipped_rig(const std::string& name,
                       const std::string& policy =
                           "[cluster]\nnode_timeout = 20\nstart_wait = 20\n"
                           "frame_timeout = 300\njoin_timeout = 300\n") const {
    return scratch.write(
        name + ".toml",
        with_free_ports(contents(project_file("configs/rigs/" + name + ".toml"))) + policy);
  }

  fs::path light_scene() const { return scratch.write("light.toml", light_scene_text); }

  /// Runs the program, and expects it to succeed.
  static Outcome run(const Words& arguments, const Words& environment = {}) {
    Outcome outcome = run_cupola(arguments, environment);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return outcome;
  }

  /// Whether the node has presented `count` frames, with "stats" as its --stats.
  bool has_presented(const std::string& node, std::size_t count) const {
    return eventually(
        [&] { return statistics(scratch / "stats" / (node + ".jsonl")).size() >= count; });
  }

  Scratch scratch;
};

}  // namespace cupola::test
