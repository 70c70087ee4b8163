#include <fmt/core.h>

#include "end_to_end/show.hpp"

namespace cupola::test {
namespace {

using nlohmann::json;

class Configs : public Show {};

TEST_F(Configs, EveryShippedRigChecksRunsProbesAndPreviews) {
  int rigs = 0;
  for (const auto& entry : fs::directory_iterator(project_file("configs/rigs"))) {
    const std::string name = entry.path().stem();
    if (name == "headset") continue;  // The headset tests run that one.
    SCOPED_TRACE(name);
    const fs::path out = scratch / name;
    const Words rig{shipped_rig(name), "--scale=0.1"};
    const json report = json::parse(run_cupola(Words{"check", "--json"} + rig).out);
    EXPECT_EQ(report.at("warnings"), json::array());
    run(Words{"run", "--headless", "--frames=2", "--scene", light_scene(), "--capture", out} + rig);
    run(Words{"probe", "--out", out} + rig);
    run(Words{"preview", "--size=200", "--scene", light_scene(), "--out", out / "preview.png"} +
        rig);
    EXPECT_GT(count_colours(read_png(out / "preview.png")), 50U);
    for (const json& output : report.at("outputs")) {
      const glm::ivec2 size(output.at("size")[0].get<int>(), output.at("size")[1].get<int>());
      const std::string base = out / output.at("name").get<std::string>();
      EXPECT_EQ(read_png(base + ".png").size, size);
      EXPECT_EQ(read_pfm(base + ".rays.pfm").size, size);
      EXPECT_EQ(read_pfm(base + ".blend.pfm").size, size);
    }
    ++rigs;
  }
  EXPECT_GE(rigs, 7);
}

TEST_F(Configs, EveryShippedSceneDrawsAPicture) {
  int scenes = 0;
  for (const auto& entry : fs::directory_iterator(project_file("configs/scenes"))) {
    run({"run", shipped_rig("desktop"), "--scene", entry.path(), "--scale=0.25", "--headless",
         "--frames=1", "--capture", scratch / "out"});
    EXPECT_GT(count_colours(read_png(scratch / "out/desktop.png")), 2000U) << entry.path();
    ++scenes;
  }
  EXPECT_GE(scenes, 2);
}

TEST_F(Configs, CheckListsOutputsInFileOrderWithoutOpenGl) {
  const Outcome outcome = run_cupola({"check", shipped_rig("flight-cylinder"), "--json"},
                                     {"MESA_GL_VERSION_OVERRIDE=2.1"});
  const json outputs = json::parse(outcome.out).at("outputs");
  ASSERT_EQ(outputs.size(), 3U);
  EXPECT_EQ(outputs[1].at("name"), "left");
  EXPECT_EQ(outputs[1].at("node"), "left");
  EXPECT_EQ(outputs[1].at("size"), json({1920, 1200}));
}

TEST_F(Configs, AnExportedRigImportsAgainAndImportKeepsAnEditedRig) {
  run({"export", shipped_rig("flight-cylinder"), "--scale=0.1", "--out",
       scratch / "site/all.mpcdi"});
  const Words import_it{"import", scratch / "site/all.mpcdi", "--out", scratch / "rigs/back.toml"};
  run(import_it);
  EXPECT_THAT(contents(scratch / "rigs/back.toml"),
              testing::HasSubstr(R"(file = "../site/all.mpcdi")"));
  const json outputs =
      json::parse(run_cupola({"check", scratch / "rigs/back.toml", "--json"}).out).at("outputs");
  EXPECT_EQ(outputs.at(2).at("name"), "right");
  EXPECT_GT(outputs.at(2).at("arcmin_per_pixel"), 10);

  scratch.write("rigs/back.toml", "# edited");
  EXPECT_EQ(run_cupola(import_it).status, 2);
  EXPECT_EQ(contents(scratch / "rigs/back.toml"), "# edited");
  run(import_it + Words{"--force"});
}

TEST_F(Configs, ProbesFilesHoldTheRayOfTheTopLeftPixel) {
  run({"probe", shipped_rig("desktop"), "--out", scratch / "out"});
  const glm::vec3 expected = glm::normalize(glm::vec3(-0.32 + 0.00025, 0.18 - 0.00025, -0.45));
  EXPECT_LT(glm::distance(read_pfm(scratch / "out/desktop.rays.pfm").at(0, 0), expected), 1e-5);
}

TEST_F(Configs, TheDomeRigsReportAtMostOnePointSevenShadedPixelsForEachLit) {
  for (const char* rig : {"dome5", "dome-master"}) {
    run({"run", shipped_rig(rig), "--headless", "--frames=1", "--scene", light_scene(), "--stats",
         scratch / "stats"});
  }
  for (const std::string& node : dome_nodes + Words{"main"}) {
    const json line = statistics(scratch / "stats" / (node + ".jsonl")).at(0);
    EXPECT_LE(line.at("pixels_shaded").get<double>(), 1.7 * line.at("pixels_lit").get<double>())
        << node;
    EXPECT_GT(line.at("objects_drawn"), 0);
    EXPECT_GT(line.at("frame_ms"), 0);
  }
  EXPECT_NEAR(statistics(scratch / "stats/main.jsonl").at(0).at("pixels_lit").get<double>(),
              3.14159265 * 1024 * 1024, 500);
}

TEST_F(Configs, ThePreviewOfAFlatGreyWorldShowsNoBandEvenWithUnequalGammas) {
  const fs::path grey = scratch.write(
      "grey.toml",
      fmt::format("sun.color = [0, 0, 0]\nsky = {{ zenith = {0}, horizon = {0}, ground = {0} }}",
                  "[0.4, 0.4, 0.4]"));
  const fs::path rig = scratch.write(
      "rig.toml",
      replaced(contents(shipped_rig("dome5")), "throw_ratio", "gamma = 1.8\nthrow_ratio"));
  run({"preview", rig, "--scene", grey, "--scale=0.5", "--size=512", "--out",
       scratch / "grey.png"});
  const Picture seen = read_png(scratch / "grey.png");
  ASSERT_EQ(seen.size, glm::ivec2(512));
  double worst = 0;
  for (int i = 0; i < 512 * 512; ++i) {
    const glm::ivec2 at(i % 512, i / 512);
    if (glm::length(glm::dvec2(at) - 255.5) < 253)
      worst = std::max(worst, std::abs(seen.at(at.x, at.y).g - code_for(0.4)));
  }
  std::cout << "worst departure from grey: " << worst << " of 255\n";
  EXPECT_LT(worst, 1.5);
}

}  // namespace
}  // namespace cupola::test
