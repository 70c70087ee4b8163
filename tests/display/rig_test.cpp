#include "cupola/display/rig.hpp"

#include <random>

#include <gmock/gmock.h>

#include "support/scratch.hpp"

namespace cupola::display {
namespace {

using test::replaced;
using testing::AllOf;

using testing::HasSubstr;
using testing::StartsWith;

const std::string sound = R"(format = 1
[[screen]]
name = "dome"
shape = "sphere"
radius = 5
[[node]]
name = "front"
address = "127.0.0.1:20401"
[[node]]
name = "back"
address = "[::1]:20402"
[[output]]
name = "p1"
node = "back"
size = [1920, 1200]
type = "projector"
screen = "dome"
position = [0, -0.3, 4.2]
orientation = [0, 18, 0]
throw_ratio = 0.9
[[output]]
name = "monitor"
size = [640, 480]
type = "wall"
lower_left = [-0.3, -0.17, -0.6]
lower_right = [0.3, -0.17, -0.6]
upper_left = [-0.3, 0.17, -0.6]
window = { position = [100, -20], monitor = "DP-1", vsync = false }
)";

TEST(Rig, HoldsWhatTheFileSaysAndTheDocumentedDefaults) {
  const Rig rig = parse_rig(sound, "r.toml");
  EXPECT_EQ(rig.rate_hz, 60);
  EXPECT_EQ(rig.viewer.eye_separation_m, 0.064);
  EXPECT_EQ(rig.nodes.at(1).host, "::1");
  EXPECT_EQ(rig.nodes.at(1).port, 20402);
  EXPECT_EQ(rig.outputs.at(0).node, 1U);
  EXPECT_EQ(rig.outputs.at(0).gamma, 2.2);
  EXPECT_EQ(rig.outputs.at(1).node, 0U);
  EXPECT_EQ(rig.outputs.at(1).window.position, glm::ivec2(100, -20));
  EXPECT_EQ(std::get<std::string>(rig.outputs.at(1).window.monitor), "DP-1");
  EXPECT_FALSE(rig.outputs.at(1).window.vsync);
}

struct Mistake {
  const char* from;
  const char* to;
  int line;
  const char* cause;
};

TEST(Rig, EachMistakeIsReportedWithItsLineAndCause) {
  for (const Mistake& mistake : std::vector<Mistake>{
           {"format = 1", "format = 2", 1, "Use a newer Cupola"},
           {"format = 1", "rate = 0", 1, "from 0.1 to 10000, not 0"},
           {"format = 1", "[veiwer]", 1, R"(Did you mean "viewer"?)"},
           {"[[screen]]", "[screen]", 2, "Write each as [[screen]]"},
           {"sphere", "spere", 4, R"(Did you mean "sphere"?)"},
           {"radius = 5", "radius = -5", 5, "not -5"},
           {"radius = 5", "radius = nan", 5, "not nan"},
           {"radius = 5", "radius = '5'", 5, R"(not the text "5")"},
           {"radius = 5", "radius = 5,5", 5, "not valid TOML"},
           {"radius = 5", "", 2, R"(screen "dome" needs the key "radius")"},
           {":20401", "", 8, "a host and a port"},
           {":20401", ":65536", 8, "a host and a port"},
           {"127.0.0.1", "0.0.0.0", 8, "not a wildcard"},
           {R"(name = "back")", R"(name = "front")", 10, "on line 6 is already called"},
           {R"(address = "[::1]:20402")", "", 9, R"(needs the key "address")"},
           {R"("p1")", R"("../p1")", 13, "no slash"},
           {R"(node = "back")", R"(node = "bakc")", 14, R"(Did you mean "back"?)"},
           {"[1920, 1200]", "[1920]", 15, "a list of 2 whole numbers"},
           {"[1920, 1200]", "[1920.5, 1200]", 15, "not 1920.5"},
           {"[1920, 1200]", "[16000, 16000]", 15, "beyond the limit"},
           {"[1920, 1200]", "[1921, 1200]\nstereo = 'side_by_side'", 15, "cannot be halved"},
           {"type =", "tpye =", 16, R"(Did you mean "type"?)"},
           {R"(screen = "dome")", R"(screen = "wall")", 17, R"(no screen is called "wall")"},
           {"[0, 18, 0]", "[0, -40, 0]", 12,
            "misses screen \"dome\": no pixel lands on it.\n  It points 40 degrees below"},
           {"throw_ratio", "throw_ration", 20,
            R"(unknown key "throw_ration" in output "p1". Did you mean "throw_ratio"?)"},
           {R"("monitor")", R"("p1")", 22, "already called"},
           {"[-0.3, 0.17, -0.6]", "[0.9, -0.17, -0.6]", 25, "lie on one line"},
           {"vsync = false", "vsync = 0", 28, "true or false"},
           {"throw_ratio = 0.9", "throw_ratio = 0.9\ndistortion = [-0.9, 0]", 21,
            "folds the picture"},
           {"throw_ratio = 0.9", "throw_ratio = 0.9\nlens_aperture = 180", 20,
            "in place of a throw_ratio"},
           {"throw_ratio = 0.9", "throw_ratio = 0.9\nmirror = { center = [0, 0, 4], radius = 1 }",
            21, "inside its mirror"},
           {"throw_ratio = 0.9", "throw_ratio = 0.9\nblend = 'gone.png'", 21,
            "gone.png: cannot read it"},
           {"throw_ratio = 0.9", "throw_ratio = 0.9\nomnidirectional = true", 21,
            "no effect without"},
       }) {
    EXPECT_THAT(test::error_of(
                    [&] { (void)parse_rig(replaced(sound, mistake.from, mistake.to), "r.toml"); }),
                AllOf(StartsWith("r.toml:" + std::to_string(mistake.line) + ": "),
                      HasSubstr(mistake.cause)));
  }
}

TEST(Rig, FingerprintIgnoresCommentsAndLayoutButNoValue) {
  const auto fingerprint = [](const std::string& text) { return parse_rig(text, "").fingerprint; };
  EXPECT_EQ(fingerprint(sound),
            fingerprint(replaced(sound, "radius = 5\n", "# five\r\n\tradius=5\r\n")));
  EXPECT_NE(fingerprint(sound), fingerprint(replaced(sound, "4.2", "4.2000001")));
}

TEST(Rig, ScalingKeepsStereoHalvesWholeAndWindowsAdjacent) {
  const Rig rig = scaled(read_rig(test::project_file("configs/rigs/cave.toml")), 1.0 / 32);
  EXPECT_EQ(rig.outputs[0].size, glm::ivec2(90, 38));
  EXPECT_EQ(rig.outputs[0].window.position, glm::ivec2(90, 0));
}

TEST(Rig, MadeLocalHasAPortForEachNodeAndWindowsThatDoNotOverlap) {
  const Rig rig = localised(parse_rig(replaced(sound, "[::1]:20402", "far.example:20401"), ""));
  EXPECT_EQ(rig.nodes[1].host, "127.0.0.1");
  EXPECT_NE(rig.nodes[1].port, rig.nodes[0].port);
  EXPECT_EQ(rig.outputs[1].window.position, glm::ivec2(1920, 0));
  EXPECT_EQ(rig.outputs[1].window.monitor.index(), 0U);
}

TEST(Rig, AMonitorWallHidesTheWorldBehindItsBezelsAndTurnsItsColumnsToTheViewer) {
  const Rig rig = parse_rig(R"(
      node = [{ name = 'a', address = 'a:1' }, { name = 'b', address = 'b:1' }]
      [[output]]
      name = 'w'
      type = 'monitor_wall'
      size = [192, 108]
      rows = 2
      columns = 3
      panel = [0.6, 0.3]
      bezel = [0.01, 0.02]
      angle = 90
      center = [0, 1, -0.31]
      nodes = ['a', 'a', 'a', 'b', 'b', 'b'])",
                            "");
  ASSERT_EQ(rig.outputs.size(), 6U);
  const auto expect_corners = [&](std::size_t i, glm::dvec3 lower_left, glm::dvec3 lower_right) {
    const auto& wall = std::get<Wall>(rig.outputs[i].viewports[0].optics);
    EXPECT_LT(glm::distance(wall.lower_left, lower_left), 1e-12) << i;
    EXPECT_LT(glm::distance(wall.lower_right, lower_right), 1e-12) << i;
    EXPECT_LT(glm::distance(wall.upper_left, lower_left + glm::dvec3(0, 0.3, 0)), 1e-12) << i;
  };
  expect_corners(1, {-0.3, 1.02, -0.31}, {0.3, 1.02, -0.31});
  expect_corners(3, {-0.31, 0.68, 0.3}, {-0.31, 0.68, -0.3});
  expect_corners(2, {0.31, 1.02, -0.3}, {0.31, 1.02, 0.3});
  EXPECT_EQ(rig.outputs[5].name, "w-2-3");
  EXPECT_EQ(rig.outputs[5].node, 1U);
  EXPECT_EQ(rig.outputs[5].window.position, glm::ivec2(384, 0));
}

TEST(Rig, AKeyOfEndlessPartsIsRefusedRatherThanOverflowingTheStack) {
  std::string key;
  for (int i = 0; i < 500'000; ++i) key += "a.";
  EXPECT_THAT(test::error_of([&] { (void)parse_rig(key + "a = 1", "r.toml"); }),
              StartsWith("r.toml:1: a key has more"));
}

TEST(Rig, EveryTruncationAndSeededMutationLoadsOrNamesALine) {
  std::vector<std::string> damaged;
  std::mt19937 random(1);
  for (std::size_t i = 0; i < sound.size(); ++i) {
    damaged.push_back(sound.substr(0, i));
    damaged.push_back(sound);
    damaged.back()[i] = static_cast<char>(random());
  }
  for (const std::string& text : damaged) {
    try {
      EXPECT_FALSE(parse_rig(text, "r.toml").nodes.empty());
    } catch (const InputError& error) {
      EXPECT_THAT(error.what(), testing::ContainsRegex("^r.toml:[1-9][0-9]*: "));
    }
  }
}

}  // namespace
}  // namespace cupola::display
