// Real sites' files, and the rays that SGCT itself shows for its configurations.

#include <algorithm>
#include <map>
#include <sstream>

#include "end_to_end/show.hpp"

namespace cupola::test {
namespace {

using nlohmann::json;

class Calibration : public Show {
 protected:
  void SetUp() override {
    if (!fs::exists(data)) GTEST_SKIP() << "there is no " << data;
  }

  /// Each output's rays, in the order of the file.
  std::vector<FloatImage> rays_of(const Words& rig) const {
    run(Words{"probe", "--out", scratch / "probe"} + rig);
    std::vector<FloatImage> rays;
    const json report = json::parse(run_cupola(Words{"check", "--json"} + rig).out);
    for (const json& output : report.at("outputs")) {
      rays.push_back(
          read_pfm(scratch / "probe" / (output.at("name").get<std::string>() + ".rays.pfm")));
    }
    return rays;
  }

  const fs::path data = project_file("../shared/data");
};

TEST_F(Calibration, EverySgctConfigurationShowsTheRaysThatSgctDoes) {
  double worst_deg = 0;
  int configurations = 0;
  for (const auto& entry : fs::directory_iterator(data / "sgct-reference/configs")) {
    const std::string name = entry.path().stem();
    if (entry.is_directory() || name == "spout_output_cubemap") continue;
    const std::vector<FloatImage> rays = rays_of({entry.path()});
    std::string table = contents(data / "sgct-reference/samples" / (name + ".csv"));
    std::ranges::replace(table, ',', ' ');
    std::istringstream rows(table.substr(table.find('\n')));
    std::size_t window = 0;
    glm::dvec2 uv(0);
    glm::dvec3 expected(0);
    for (int lit = 0;
         rows >> window >> uv.x >> uv.y >> expected.x >> expected.y >> expected.z >> lit;) {
      const glm::ivec2 pixel = uv * glm::dvec2(rays.at(window).size);
      // An unlit ray is zero, so being lit wrongly is an error of 57 degrees.
      const double error_deg =
          glm::degrees(glm::distance(glm::dvec3(rays[window].at(pixel.x, pixel.y)), expected));
      ASSERT_LT(error_deg, 0.1) << name << " at " << uv.x << ", " << uv.y;
      worst_deg = std::max(worst_deg, error_deg);
    }
    EXPECT_EQ(window + 1, rays.size()) << name;
    ++configurations;
  }
  std::cout << "worst error: " << worst_deg << " degrees\n";
  EXPECT_EQ(configurations, 25);
}

TEST_F(Calibration, EveryFileLoadsAndImportsAsTheSameRigOrSaysWhatItLacks) {
  const std::map<std::string, std::string> lacking{
      {"config.xml", "warpmap_1.csv"},
      {"with_mpcdi.xml", "calibration/display/rt5.mpcdi"},
      {"dome_gamma.xml", "channel6_planar.sgc"},
      {"spout_output_cubemap.json", "Spout"},
      {"manifests", "Display0.pfm"}};
  int loaded = 0;
  for (const char* folder :
       {"sgct", "mpcdi", "bourke", "domeprojection", "flightgear", "ndisplay"}) {
    for (const auto& entry : fs::recursive_directory_iterator(data / folder)) {
      const fs::path& file = entry.path();
      if (entry.is_directory() || file.stem() == "LICENSE") continue;
      SCOPED_TRACE(file);
      const Outcome imported =
          run_cupola({"import", file, "--out", scratch / "rig.toml", "--force"});
      auto lack = lacking.find(file.filename());
      if (lack == lacking.end()) lack = lacking.find(file.parent_path().filename());
      ASSERT_EQ(imported.status, lack == lacking.end() ? 0 : 2) << imported.err;
      if (imported.status != 0) {
        EXPECT_THAT(imported.err, testing::HasSubstr(lack->second));
        continue;
      }
      const auto outputs = [](const fs::path& rig) {
        return json::parse(run_cupola({"check", rig, "--json"}).out).at("outputs");
      };
      EXPECT_EQ(outputs(scratch / "rig.toml"), outputs(file));
      ++loaded;
    }
  }
  EXPECT_GE(loaded, 45);
}

TEST_F(Calibration, ViososFiveFilesMakeOneTiltedDomeWithARoundRim) {
  Words command{"import", "--out", scratch / "dome.toml"};
  for (const char* name : {"rt1", "rt2", "rt3", "rt4", "rt5"})
    command.push_back(data / "mpcdi/vioso-arena2-dome" / (name + std::string(".mpcdi")));
  run(command);
  const std::vector<FloatImage> rays = rays_of({scratch / "dome.toml", "--scale=0.25"});
  // Three channels run off the dome at the bottom of their pictures.
  std::vector<glm::dvec3> rim;
  for (const FloatImage& channel : {rays.at(0), rays.at(2), rays.at(3)}) {
    for (int x = channel.size.x / 10; x < channel.size.x * 9 / 10; ++x) {
      int y = channel.size.y - 1;
      while (y > 0 && channel.at(x, y) == glm::vec3(0)) --y;
      if (y < channel.size.y - 1 && y > channel.size.y * 0.8) rim.emplace_back(channel.at(x, y));
    }
  }
  ASSERT_GT(rim.size(), 800U);
  // A circle on the sphere lies in a plane. This is the least-squares y = a x + b z + c.
  glm::dmat3 normal_matrix(0);
  glm::dvec3 moments(0);
  for (const glm::dvec3 d : rim) {
    normal_matrix += glm::outerProduct(glm::dvec3(d.x, d.z, 1), glm::dvec3(d.x, d.z, 1));
    moments += glm::dvec3(d.x, d.z, 1) * d.y;
  }
  const glm::dvec3 fit = glm::inverse(normal_matrix) * moments;
  const glm::dvec3 pole(-fit.x, 1, -fit.y);
  double squares = 0;
  for (const glm::dvec3 d : rim)
    squares += std::pow((glm::dot(d, pole) - fit.z) / glm::length(pole), 2);
  const double rms_deg = glm::degrees(std::sqrt(squares / static_cast<double>(rim.size())));
  std::cout << "rim: " << rms_deg << " degrees RMS\n";
  EXPECT_LT(rms_deg, 0.3);
  EXPECT_NEAR(glm::degrees(std::atan(fit.y)), 21, 1);
}

TEST_F(Calibration, TheRealCavesFortyNineOutputsAllFaceTheViewer) {
  const std::vector<FloatImage> rays =
      rays_of({data / "ndisplay/rwth-aixcave/aixcave.ndisplay", "--scale=0.02"});
  ASSERT_EQ(rays.size(), 49U);
  for (const FloatImage& output : rays)
    EXPECT_EQ(std::ranges::count(output.pixels, glm::vec3(0)), 0);
  // The front wall's upper left screen starts at the CAVE's corner: 5.25 m wide and 3.3 m high.
  EXPECT_LT(glm::distance(rays[1].at(0, 0), glm::normalize(glm::vec3(-2.625, 3.3 - 1.7, -2.625))),
            0.03);
}

TEST_F(Calibration, ARealSixNodeSiteIsRehearsedOnThisMachine) {
  run({"run", data / "sgct/geomar-arena2-dome/frusta_2020-09.xml", "--local", "--scale=0.05",
       "--headless", "--frames=3", "--scene", light_scene(), "--capture", scratch / "out"});
  EXPECT_GT(count_colours(read_png(scratch / "out/window5.png")), 20U);
}

}  // namespace
}  // namespace cupola::test
