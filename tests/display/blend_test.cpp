#include <algorithm>
#include <cmath>

#include <gtest/gtest.h>

#include "cupola/display/headless_context.hpp"
#include "cupola/display/probe.hpp"

#include "support/reference_optics.hpp"
#include "support/scratch.hpp"

namespace cupola::display {
namespace {

/// A rig's measured weights, looked up by screen point with the projector formula of the manual.
class MeasuredBlend {
 public:
  explicit MeasuredBlend(const char* file) : rig_(scaled(read_rig(test::project_file(file)), 0.5)) {
    const HeadlessContext context;
    for (std::size_t i = 0; i < rig_.outputs.size(); ++i) measured_.push_back(probe(rig_, i).at(0));
  }

  [[nodiscard]] std::vector<double> weights_at(glm::dvec3 point) const {
    std::vector<double> weights;
    for (std::size_t i = 0; i < measured_.size(); ++i) {
      const auto& projector = std::get<Projector>(rig_.outputs[i].viewports[0].optics);
      const Lens& lens = projector.lens;
      const glm::dvec2 size = rig_.outputs[i].size;
      const glm::dvec3 own =
          glm::inverse(projector.room_from_projector) * (point - projector.position);
      const glm::dvec2 uv(0.5 - lens.shift.x + own.x / -own.z * lens.throw_ratio,
                          0.5 + lens.shift.y - own.y / -own.z * lens.throw_ratio * size.x / size.y);
      weights.push_back(own.z < 0 ? interpolated(measured_[i].blend, uv * size - 0.5) : 0);
    }
    return weights;
  }

 private:
  static double interpolated(const FloatImage& image, glm::dvec2 at) {
    const glm::ivec2 first = glm::floor(at);
    double sum = 0;
    for (const glm::ivec2 p :
         {first, first + glm::ivec2(1, 0), first + glm::ivec2(0, 1), first + 1}) {
      const glm::dvec2 share = 1.0 - glm::abs(at - glm::dvec2(p));
      if (image.contains(p.x, p.y)) sum += image.at(p.x, p.y).r * share.x * share.y;
    }
    return sum;
  }

  Rig rig_;
  std::vector<Measurement> measured_;
};

double sum_of(const std::vector<double>& values) {
  double sum = 0;
  for (const double value : values) sum += value;
  return sum;
}

/// A point of the shipped dome, in degrees from its own rim and front.
glm::dvec3 on_dome(double azimuth, double elevation) {
  return test::reference_rotation(0, -25, 0) * test::reference_rotation(azimuth, elevation, 0) *
         glm::dvec3(0, 0, -5);
}

TEST(Blend, OverlappingProjectorsSumToUniformBrightnessOverTheWholeDome) {
  const MeasuredBlend blend("configs/rigs/dome5.toml");
  double worst = 0;
  int threefold = 0;
  for (int elevation = 0; elevation < 180; ++elevation) {
    for (int azimuth = 0; azimuth < 720; ++azimuth) {
      const auto weights = blend.weights_at(on_dome(azimuth * 0.5, 0.3 + elevation * 0.5));
      worst = std::max(worst, std::abs(sum_of(weights) - 1));
      if (std::ranges::count_if(weights, [](double w) { return w > 0.05; }) >= 3) ++threefold;
    }
  }
  std::cout << "worst error of the sum: " << worst << '\n';
  EXPECT_LT(worst, 0.01);
  EXPECT_GT(threefold, 1000);
}

TEST(Blend, WeightsHaveNoStepOrKinkEvenWhereThreeMeet) {
  const MeasuredBlend blend("configs/rigs/dome5.toml");
  constexpr double step_deg = 0.25;
  double steepest = 0;
  double sharpest = 0;
  for (int elevation = 1; elevation < 90; ++elevation) {
    for (int azimuth = 0; azimuth < 360; ++azimuth) {
      for (const glm::dvec2 step : {glm::dvec2(step_deg, 0), glm::dvec2(0, step_deg)}) {
        const auto before = blend.weights_at(on_dome(azimuth - step.x, elevation - step.y));
        const auto here = blend.weights_at(on_dome(azimuth, elevation));
        const auto after = blend.weights_at(on_dome(azimuth + step.x, elevation + step.y));
        for (std::size_t i = 0; i < here.size(); ++i) {
          steepest = std::max(steepest, std::abs(after[i] - here[i]));
          sharpest = std::max(sharpest, std::abs(after[i] - 2 * here[i] + before[i]));
        }
      }
    }
  }
  // No ramp is narrower than five degrees. At a kink the slope would change by all of itself.
  EXPECT_LT(steepest, step_deg / 5);
  EXPECT_LT(sharpest, steepest / 4);
}

TEST(Blend, TheFlightCylinderIsEvenlyLitFromEndToEnd) {
  const MeasuredBlend blend("configs/rigs/flight-cylinder.toml");
  double worst = 0;
  for (int azimuth = -179; azimuth <= 179; ++azimuth) {
    for (int centimetres = -98; centimetres <= 108; centimetres += 2) {
      const glm::dvec3 point =
          test::reference_rotation(azimuth / 2.0, 0, 0) * glm::dvec3(0, centimetres / 100.0, -3);
      worst = std::max(worst, std::abs(sum_of(blend.weights_at(point)) - 1));
    }
  }
  EXPECT_LT(worst, 0.01);
}

TEST(Blend, ProjectorsOnDifferentScreensDoNotDimEachOther) {
  const std::string rig = R"(
      screen = [{name = 'a', shape = 'sphere', radius = 3, aperture = 360}, {name = 'b', shape = 'sphere', radius = 3, aperture = 360}]
      output = [{name = 'p', type = 'projector', screen = 'a', size = [9, 9], position = [0, 0, 0], throw_ratio = 1},
                {name = 'q', type = 'projector', screen = 'b', size = [9, 9], position = [0, 0, 0], throw_ratio = 1}])";
  const HeadlessContext context;
  EXPECT_EQ(probe(parse_rig(rig, ""), 0)[0].blend.at(2, 3).r, 1);
  EXPECT_FLOAT_EQ(probe(parse_rig(test::replaced(rig, "screen = 'b'", "screen = 'a'"), ""), 0)[0]
                      .blend.at(2, 3)
                      .r,
                  0.5);
}

}  // namespace
}  // namespace cupola::display
