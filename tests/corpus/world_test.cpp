// Real elevation, and the Khronos samples that move. Times and sizes are those of their accessors.

#include "cupola/runtime/queries.hpp"
#include "cupola/runtime/simulation.hpp"

#include "runtime/drawing.hpp"
#include "support/process.hpp"

namespace cupola::test {
namespace {

using namespace runtime;

class RealWorld : public testing::Test {
 protected:
  void SetUp() override {
    if (!fs::exists(data)) GTEST_SKIP() << "there is no " << data;
  }

  Scene sample(const std::string& name) const {
    return read_scene(data / "gltf/khronos-samples" / name / (name + ".glb"));
  }

  static std::optional<Hit> trace(const Scene& scene, double time_s, glm::dvec3 from,
                                  glm::dvec3 to) {
    Queries queries(scene);
    queries.set_state(Simulation(scene, square_wall(8)).step(time_s));
    return queries.line_of_sight(from, to);
  }

  static Picture picture(const Scene& scene, double time_s) {
    return render_outputs(square_wall(200), scene, {.camera = {}, .start_s = time_s})[0];
  }

  fs::path data = project_file("../shared/data");
};

TEST_F(RealWorld, SaoTomeHasTheHeightsThatGdalReadsAndStandsInItsSea) {
  const fs::path file = data / "elevation/srtm-dted/n00_e006_3arc_v2.dt1";
  const Scene scene = parse_scene(
      "earth = { origin = [0.25, 6.6, 0], time = '09:00' }\nterrain.elevation = '" + file.string() +
          "'\ncamera = { geodetic = [0.22, 6.6, 40000], orientation = [0, -90, 0] }",
      "");
  const Queries queries(scene);
  int voids = 0;
  for (int i = 0; i < 24; ++i) {
    // On the file's own posts, across the summit.
    const double longitude_deg = 6.45 + i * 15 / 1200.0;
    const double given = std::stod(Process({"gdallocationinfo", "-valonly", "-wgs84", file,
                                            std::to_string(longitude_deg), "0.2675"})
                                       .wait()
                                       .out);
    const double height_m = queries.height_of_terrain(0.2675, longitude_deg);
    voids += given < -1000 ? 1 : 0;
    EXPECT_TRUE(given < -1000 ? height_m > 200 && height_m < 2024
                              : std::abs(height_m - std::max(given, 0.0)) < 0.01)
        << longitude_deg;
  }
  std::cout << voids << " of them are voids\n";
  // The island has 854 square kilometres, and the picture 80 km a side.
  const Picture above =
      render_outputs(square_wall(200), scene, {.camera = {}, .quality = Quality::low})[0];
  const int sea = above.at(20, 100).g - above.at(20, 100).b;
  const auto land = count_pixels(cropped(above, {50, 30}, {100, 140}),
                                 [&](glm::ivec3 c) { return c.g - c.b > sea + 9; });
  EXPECT_NEAR(static_cast<double>(land) * 0.16, 854, 70);
}

TEST_F(RealWorld, BoxAnimatedLiftsItsInnerBoxAndPutsItBack) {
  const Scene scene = sample("BoxAnimated");
  const auto top = [&](double time_s) {
    return trace(scene, time_s, {0, 9, 0}, {0, -9, 0}).value().point.y;
  };
  EXPECT_NEAR(top(0.625) - top(0), 2.52 / 2, 1e-3);
  EXPECT_NEAR(top(1.25) - top(0), 2.52, 1e-3);
  EXPECT_NEAR(top(3.708), top(0), 1e-2);
}

TEST_F(RealWorld, TheMilkTrucksWheelsTurnAndItsBodyStandsStill) {
  const Scene scene = sample("CesiumMilkTruck");
  const Picture first = picture(scene, 0);
  const Picture later = picture(scene, 0.1);
  EXPECT_GT(pixels_differing(first, later, 8), 10U);
  EXPECT_EQ(
      pixels_differing(cropped(first, {0, 0}, {200, 100}), cropped(later, {0, 0}, {200, 100})), 0U);
}

TEST_F(RealWorld, TheMorphCubeAndTheRiggedFigureChangeShapeAndComeBack) {
  for (const char* name : {"AnimatedMorphCube", "RiggedFigure"}) {
    const Scene scene = sample(name);
    const double duration_s = scene.models[0].animations.at(0).duration_s;
    const Picture first = picture(scene, 0.1);
    EXPECT_GT(pixels_differing(first, picture(scene, 0.1 + duration_s * 0.4), 8), 200U) << name;
    EXPECT_LT(pixels_differing(first, picture(scene, 0.1 + duration_s), 8), 5U) << name;
  }
  // The figure stands on the ground, and is about a metre and a half tall.
  EXPECT_NEAR(trace(sample("RiggedFigure"), 0.5, {0, 9, 0}, {0, -9, 0}).value().point.y, 1.45, 0.1);
}

}  // namespace
}  // namespace cupola::test
