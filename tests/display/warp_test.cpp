#include <algorithm>

#include <fmt/core.h>

#include "cupola/display/exchange.hpp"

#include "display/site.hpp"
#include "fuzz/readers.hpp"
#include "support/reference_optics.hpp"

namespace cupola::test {
namespace {

using glm::dvec3;
using testing::HasSubstr;

/// A view of 90 degrees, so that the picture's (s, t), with t upward, lies along (2s - 1, 2t - 1,
/// -1).
class WarpFile : public Site {
 protected:
  display::Rig warped_by(const std::string& name, const std::string& bytes,
                         const std::string& options = "") const {
    scratch.write(name, bytes);
    return read("rig.toml", fmt::format("[[output]]\nname = 'o'\ntype = 'frustum'\nsize = [300, "
                                        "200]\nhorizontal = 90\nvertical = 90\n"
                                        "warp = {{ file = '{}'{} }}",
                                        name, options));
  }

  static dvec3 showing(double s, double t) { return {2 * s - 1, 2 * t - 1, -1}; }
};

TEST_F(WarpFile, EachFormatPutsTheSamePartOfThePictureAtTheSamePlace) {
  // Every sample shows s from 0.2 to 0.8 and t from 0.1 to 0.9, upright.
  for (const char* name : {"bourke", "obj", "pfm", "domeprojection_warp", "sciss"}) {
    const Reader& format = reader_called(name);
    EXPECT_THAT(sight(warped_by(format.file, format.sample), {0.25, 0.125}),
                IsToward(showing(0.35, 0.8)))
        << name;
  }
}

TEST_F(WarpFile, BourkesBrightnessIsInterpolatedAndANegativeOneLeavesItsTrianglesOut) {
  const std::string mesh = reader_called("bourke").sample;
  EXPECT_NEAR(display::trace(warped_by("a.mesh", mesh).outputs[0].viewports[0], {0.5, 0.2})
                  .value()
                  .brightness,
              0.6, 1e-6);
  const display::Rig rig = warped_by("a.mesh", replaced(mesh, "0.9 0.5", "0.9 -1"));
  EXPECT_EQ(sight(rig, {0.2, 0.2}), dvec3(0));
  EXPECT_NE(sight(rig, {0.8, 0.8}), dvec3(0));
}

TEST_F(WarpFile, AMeshForAnotherShapeOfPictureIsWarnedOf) {
  const display::Rig rig =
      warped_by("a.data", "2\n2 2\n-1 -1 0 0 1\n1 -1 1 0 1\n-1 1 0 1 1\n1 1 1 1 1\n");
  EXPECT_THAT(rig.notes, testing::ElementsAre(HasSubstr("black bars")));
  EXPECT_EQ(sight(rig, {0.1, 0.5}), dvec3(0));
}

TEST_F(WarpFile, ABadLineIsNamedRatherThanSkipped) {
  EXPECT_THAT(error_of([&] {
                warped_by("a.data", replaced(reader_called("bourke").sample, "0.8 0.1", "0.8 O.1"));
              }),
              testing::ContainsRegex(R"(rig.toml:7: .*a.data:4: "O.1" is not a number)"));
  EXPECT_THAT(error_of([&] { warped_by("a.obj", "v 0 0\nv 1 0\nv 0 1\nf 0 1 2\n"); }),
              HasSubstr(R"(a.obj:4: the index "0")"));
}

TEST_F(WarpFile, APfmCanBeBigEndianBottomFirstOrAMapOfThePicture) {
  std::string pfm = reader_called("pfm").sample;
  EXPECT_THAT(sight(warped_by("a.pfm", pfm, ", first_row = 'bottom'"), {0, 0}),
              IsToward(showing(0.2, 0.1)));
  // The picture's top left cell is centred on (0.25, 0.75), and is sent to (0.2, 0.9) of the
  // output.
  EXPECT_THAT(sight(warped_by("a.pfm", pfm, ", layout = 'source'"), {0.200001, 0.100001}),
              IsToward(showing(0.25, 0.75)));
  for (auto word = pfm.end() - 48; word != pfm.end(); word += 4) std::reverse(word, word + 4);
  EXPECT_THAT(sight(warped_by("a.pfm", replaced(pfm, "-1", "1.0")), {0, 0}),
              IsToward(showing(0.2, 0.9)));
}

TEST_F(WarpFile, NothingIsInterpolatedAcrossAnUnusedSample) {
  const display::Rig rig = warped_by(
      "a.pfm",
      pfm_of(3, 2, {0, 1, NAN, 0.5, 1, NAN, NAN, NAN, NAN, 0, 0, NAN, 0.5, 0, NAN, 1, 0, NAN}));
  EXPECT_THAT(sight(rig, {0.25, 0.5}), IsToward(showing(0.25, 0.5)));
  EXPECT_EQ(sight(rig, {0.6, 0.9}), dvec3(0));
}

TEST_F(WarpFile, AScalableMeshBringsItsOwnSizeAndView) {
  const display::Rig rig = read("a.ol", reader_called("scalable").sample);
  EXPECT_EQ(rig.outputs[0].size, glm::ivec2(200, 100));
  // Its top left shows the picture's (0, 1). Its yaw is right-handed, so 90 looks left.
  const dvec3 corner(std::tan(glm::radians(-30.5)), std::tan(glm::radians(25.0)), -1);
  EXPECT_THAT(sight(rig, {0, 0}), IsToward(reference_rotation(-90, 10, 0) * corner));
  EXPECT_NEAR(display::trace(rig.outputs[0].viewports[0], {0, 0}).value().brightness, 0.2, 1e-6);
}

TEST_F(WarpFile, AScissMeshBringsItsOwnViewAndEye) {
  const display::Rig rig = read("a.sgc", reader_called("sciss").sample);
  EXPECT_THAT(sight(rig, {0, 0}),
              IsToward(reference_rotation(-90, 0, 0) * showing(0.2, 0.9) * 10.0 - dvec3(0, 1, 0)));
}

TEST_F(WarpFile, ADomeprojectionWarpFindsItsFrustum) {
  scratch.write("Frustum_3.CSV", reader_called("domeprojection_frustum").sample);
  const display::Rig rig = read("warpmap_3.csv", reader_called("domeprojection_warp").sample);
  EXPECT_EQ(rig.viewer.pose.position, dvec3(0, 1.5, -0.25));
  const auto tangent = [](double a, double b, double t) {
    return glm::mix(std::tan(glm::radians(a)), std::tan(glm::radians(b)), t);
  };
  EXPECT_THAT(sight(rig, {0, 0}),
              IsToward(reference_rotation(-54.5, 0, 0) *
                       dvec3(tangent(-36, 37, 0.2), tangent(18, -31, 0.1), -1)));

  const display::Rig indexed = read(
      "config.xml",
      R"(<dpCorrection><channel id="3" frustum="frustum_3.csv" warpmap="warpmap_3.csv"/></dpCorrection>)");
  EXPECT_THAT(sight(indexed, {0, 0}), IsToward(sight(rig, {0, 0})));

  const std::array both{scratch / "Frustum_3.CSV", scratch / "warpmap_3.csv"};
  EXPECT_EQ(read("both.toml", display::import_rig(both, scratch / "").text).outputs.size(), 1U);
}

}  // namespace
}  // namespace cupola::test
