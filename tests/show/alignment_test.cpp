#include <random>

#include "cupola/display/ray_map.hpp"

#include "show/screening.hpp"

namespace cupola::test {
namespace {

using namespace display;
using testing::HasSubstr;

Rig shipped(const std::string& name) {
  return read_rig(project_file("configs/rigs/" + name + ".toml"));
}

TEST(Alignment,
     TwelveNoisyMarkersBringAProjectorThatIsThreeDegreesAndTwentyCentimetresOutWithinAPixel) {
  std::mt19937 random(7);
  std::normal_distribution<double> normal;
  const auto any_way = [&] {
    return glm::normalize(glm::dvec3{normal(random), normal(random), normal(random)});
  };
  for (const char* name : {"dome5", "flight-cylinder", "mirror-dome"}) {
    const Rig rig = shipped(name);
    std::vector<double> errors_px;
    for (std::size_t trial = 0; trial < 50; ++trial) {
      const std::size_t index = trial % projectors_of(rig).size();
      const auto& truth = std::get<Projector>(viewport_of(rig, index).optics);
      const glm::dvec2 size = rig.outputs[projectors_of(rig)[index].output].size;
      std::vector<Sighting> lit;
      for (int i = 0; i < 900; ++i) {
        const glm::dvec2 uv = (glm::dvec2(glm::ivec2(i % 30, i / 30)) + 0.5) / 30.0;
        if (const auto point = trace(truth, uv);
            point && lit_from(truth, *point).value_or(Reach{{}, 0}).clearance > 0.3)
          lit.push_back({uv, *point});
      }
      std::vector<Sighting> markers;
      for (int i = 0; i < 12; ++i) {
        const glm::dvec2 goal = 0.1 + 0.8 * glm::dvec2(glm::ivec2(i % 4, i / 4)) / glm::dvec2(3, 2);
        markers.push_back(std::ranges::min(
            lit, {}, [&](const Sighting& it) { return glm::distance(it.uv, goal); }));
        markers.back().uv += 0.5 * glm::dvec2{normal(random), normal(random)} / size;
      }
      Alignment start = alignment_of(rig, index);
      start.position += 0.2 * any_way();
      start.orientation_deg = degrees_of(glm::angleAxis(glm::radians(3.0), any_way()) *
                                         rotation_from_degrees(start.orientation_deg));
      start.throw_ratio *= 1.03;
      const Solution solution = solve_alignment(truth, start, size, markers);
      EXPECT_LT(solution.rms_px, 1);
      const Projector solved = aligned(truth, solution.alignment);
      double squares = 0;
      for (const Sighting& it : lit)
        squares += std::pow(glm::length((image_of(solved, it.point).value() - it.uv) * size), 2);
      errors_px.push_back(std::sqrt(squares / static_cast<double>(lit.size())));
    }
    std::ranges::sort(errors_px);
    std::cout << name << ": over the whole picture, median " << errors_px[25] << " px RMS, worst "
              << errors_px.back() << '\n';
    EXPECT_LT(errors_px.back(), 1) << name;
  }
}

TEST(Alignment, TooFewMarkersOrAllInALineAreRefused) {
  const Rig rig = shipped("dome5");
  const auto& projector = std::get<Projector>(viewport_of(rig, 0).optics);
  std::vector<Sighting> markers;
  const auto refusal = [&] {
    return error_of([&] {
      (void)solve_alignment(projector, alignment_of(rig, 0), {1920, 1200}, markers);
    });
  };
  for (const double u : {0.3, 0.4, 0.5, 0.6, 0.7, 0.8}) {
    EXPECT_THAT(refusal(), HasSubstr("needs 6 to 64"));
    markers.push_back({{u, 0.4}, trace(projector, {u, 0.4}).value()});
  }
  EXPECT_THAT(refusal(), HasSubstr("in a line"));
}

TEST(Alignment, SavingChangesOnlyTheNumbersThatChanged) {
  const std::string text =
      "# Kuppel über dem Saal\r\nscreen = [{ name = 'd', shape = 'sphere', radius = 5 }]\r\n"
      "[[output]]  # vorn\r\n  name = 'a'\r\n  type = 'projector'\r\n  screen = 'd'\r\n  size = "
      "[64, 40]\r\n"
      "  position = [0.50,  # links\r\n    0, 1e0]\r\n  orientation = [0, 45, 0]\r\n  throw_ratio "
      "= 1# Linse\r\n"
      "[output.window]\r\nvsync = false\r\n"
      "[[output]]\r\nname = 'b'\r\nsize = [64, 40]\r\ngain = 0.9\r\n"
      "viewport = [{ name = 'größer', type = 'projector', screen = 'd', position = [0, 0, 0], "
      "throw_ratio = 2, orientation = [0, 60, 0] }]";
  const Rig rig = parse_rig(text, "r.toml");
  Alignment a = alignment_of(rig, 0);
  a.position.y = -0.25;
  a.throw_ratio = 1.125;
  a.gamma = 2.4;
  Alignment b = alignment_of(rig, 1);
  b.throw_ratio = 1.5;
  b.lens_shift.y = 0.1;
  b.gain.b = 0.8;
  std::string expected =
      replaced(replaced(text, "    0, 1e0", "    -0.25, 1e0"), "1# Linse", "1.125# Linse");
  expected = replaced(expected, "  position = [0.50", "  gamma = 2.4\r\n  position = [0.50");
  expected = replaced(expected, "position = [0, 0, 0], throw_ratio = 2",
                      "lens_shift = [0, 0.1], position = [0, 0, 0], throw_ratio = 1.5");
  expected = replaced(expected, "gain = 0.9", "gain = [0.9, 0.9, 0.8]");
  const std::vector<Adjustment> adjustments{{0, a}, {1, b}};
  EXPECT_EQ(rewrite_rig(text, rig, adjustments), expected);
  EXPECT_EQ(rewrite_rig(text, rig, {}), text);
  EXPECT_THAT(error_of([&] { (void)rewrite_rig(expected, rig, adjustments); }),
              HasSubstr("not the rig that is on show"));
}

TEST(Alignment, ADraftIsWithinAFractionOfAPixelAndBlendsStillSumToOne) {
  Rig rig = shipped("dome5");
  Alignment stronger = alignment_of(rig, 0);
  stronger.blend_strength = 3;
  const std::array adjustments{Adjustment{0, stronger}};
  rig = aligned(scaled(rig, 0.5), adjustments);
  const Pane pane = panes_of(rig.outputs[0]).front();
  const RayMap exact = build_ray_map(rig, 0, pane);
  const RayMap draft = draft_ray_map(rig, 0, pane);
  const float pixel_m =
      glm::distance(exact.rays.at(480, 300).target, exact.rays.at(481, 300).target);
  float worst_m = 0;
  std::size_t lit = 0;
  std::size_t compared = 0;
  for (std::size_t i = 0; i < exact.rays.pixels.size(); ++i) {
    if (!exact.rays.pixels[i].lit()) continue;
    ++lit;
    if (!draft.rays.pixels[i].lit()) continue;
    ++compared;
    worst_m =
        std::max(worst_m, glm::distance(exact.rays.pixels[i].target, draft.rays.pixels[i].target));
  }
  EXPECT_GT(compared, lit / 2);
  EXPECT_LT(worst_m, 0.1 * pixel_m);
  const RayMap before = build_ray_map(scaled(shipped("dome5"), 0.5), 0, pane);
  for (int x = 0; x < 960; x += 40) {
    const float was = before.rays.at(x, 250).weight;
    if (was >= 0) {
      EXPECT_NEAR(exact.rays.at(x, 250).weight, 3 * was / (3 * was + 1 - was), 1e-5);
    }
  }
}

TEST(Alignment, UndoGoesBackStepByStepAndASaveKeepsWhatCameAfterIt) {
  const std::string text = contents(project_file("configs/rigs/dome5.toml"));
  const Rig rig = parse_rig(text, "");
  const runtime::Scene scene;
  runtime::Simulation simulation(scene, rig);
  const auto obey = [&](const runtime::Command& command) {
    return simulation.step(0, {}, {&command, 1}).show.adjustments;
  };
  const auto gamma = [&](std::uint32_t projector, double value) {
    Adjustment adjustment{projector, alignment_of(rig, projector)};
    adjustment.alignment.gamma = value;
    return adjustment;
  };
  obey(gamma(1, 3));
  for (int i = 1; i < 500; ++i) obey(gamma(0, 1 + i / 1000.0));
  for (int i = 1; i < 100; ++i) obey(runtime::Undo{});
  const std::vector<Adjustment> saved = obey(runtime::Undo{});
  EXPECT_THAT(saved, testing::ElementsAre(gamma(1, 3), gamma(0, 1 + 399 / 1000.0)));
  obey(gamma(0, 2));
  const Rig edited = parse_rig(rewrite_rig(text, rig, saved), "");
  runtime::Simulation next(scene, edited);
  next.go_on_from(simulation, rig, edited);
  EXPECT_THAT(next.step(1).show.adjustments, testing::ElementsAre(gamma(0, 2)));
  EXPECT_EQ(next.step(1).show.rig, edited.fingerprint);
}

}  // namespace
}  // namespace cupola::test
