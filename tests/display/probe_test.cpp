#include "cupola/display/probe.hpp"

#include <chrono>
#include <thread>

#include <gtest/gtest.h>

#include "cupola/display/headless_context.hpp"
#include "cupola/display/output.hpp"

#include "support/reference_optics.hpp"

namespace cupola::display {
namespace {

using test::ReferenceOutput;

class Probe : public testing::TestWithParam<ReferenceOutput> {
 protected:
  /// Checks one eye's picture, at every `stride`th pixel, against the reference.
  static void expect_rays(const ReferenceOutput& output, const Measurement& measured,
                          glm::ivec2 origin, glm::ivec2 size, glm::dvec3 eye, int stride = 1) {
    double worst = 0;
    int compared = 0;
    int wrongly_lit = 0;
    for (int y = 0; y < size.y; y += stride) {
      for (int x = 0; x < size.x; x += stride) {
        const glm::dvec2 uv = (glm::dvec2(x, y) + 0.5) / glm::dvec2(size);
        const glm::dvec3 seen = measured.rays.at(origin.x + x, origin.y + y);
        const bool lit = output.ray(uv, eye).has_value();
        const float weight = measured.blend.at(origin.x + x, origin.y + y).r;
        if (std::abs(glm::length(seen) - (lit ? 1 : 0)) > 1e-5 || weight != (lit ? 1.0F : 0.0F))
          ++wrongly_lit;
        if (const auto off = test::pixels_off(output, size, uv, eye, seen)) {
          worst = std::max(worst, *off);
          ++compared;
        }
      }
    }
    std::cout << "worst error: " << worst << " pixels\n";
    EXPECT_LT(worst, 0.25);
    EXPECT_EQ(wrongly_lit, 0);
    EXPECT_GT(compared, size.x * size.y / stride / stride / 4);
  }

 private:
  HeadlessContext context_;
};

TEST_P(Probe, RaysAgreeWithGeometryFromAnOffCentreEye) {
  const Measurement measured =
      probe(parse_rig(GetParam().rig("position = [0.7, 0.4, -0.5]"), ""), 0).at(0);
  expect_rays(GetParam(), measured, {0, 0}, GetParam().size, {0.7, 0.4, -0.5});
}

TEST_P(Probe, RaysAgreeWithGeometryAtFullSize) {
  ReferenceOutput output = GetParam();
  output.size *= 8;
  const Measurement measured =
      probe(parse_rig(output.rig("position = [-0.3, 0.1, 0.2]"), ""), 0).at(0);
  expect_rays(output, measured, {0, 0}, output.size, {-0.3, 0.1, 0.2}, 13);
}

TEST_P(Probe, PackedStereoHoldsEachEyesWholeViewLeftEyeFirst) {
  const glm::dvec3 head(0.2, 0.1, 0.3);
  const glm::dvec3 to_right_eye = test::reference_rotation(25, 0, 10) * glm::dvec3(0.15, 0, 0);
  const std::string viewer =
      "position = [0.2, 0.1, 0.3]\norientation = [25, 0, 10]\neye_separation = 0.3";
  const glm::ivec2 size = GetParam().size;
  for (const auto& [mode, half] : {std::pair("side_by_side", size / glm::ivec2(2, 1)),
                                   std::pair("top_bottom", size / glm::ivec2(1, 2))}) {
    SCOPED_TRACE(mode);
    const Measurement measured = probe(parse_rig(GetParam().rig(viewer, mode), ""), 0).at(0);
    expect_rays(GetParam(), measured, {0, 0}, half, head - to_right_eye, 3);
    expect_rays(GetParam(), measured, size - half, half, head + to_right_eye, 3);
  }
}

INSTANTIATE_TEST_SUITE_P(Outputs, Probe, testing::ValuesIn(test::reference_outputs()),
                         testing::PrintToStringParamName());

TEST(Realigning, AnEarlierDraftDoesNotComeBackOverWhatWasWaitedFor) {
  const auto turned = [](const std::string& yaw) {
    return std::make_shared<const Rig>(
        parse_rig("screen = [{ name = 's', shape = 'sphere', radius = 3, aperture = 360 }]\n"
                  "[[output]]\nname = 'o'\ntype = 'projector'\nscreen = 's'\nsize = [16, 16]\n"
                  "position = [0, 0, 0]\nthrow_ratio = 2\norientation = [" +
                      yaw + ", 0, 0]",
                  ""));
  };
  const HeadlessContext context;
  Output output(*turned("0"), 0);
  output.realign(turned("-90"), false);
  output.realign(turned("90"), true);
  for (int frame = 0; frame < 20; ++frame) {
    output.draw({}, [](const TileView& tile) {
      EXPECT_GT((tile.frustum.room_from_view * glm::dvec3(0, 0, -1)).x, 0);
    });
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
}

}  // namespace
}  // namespace cupola::display
