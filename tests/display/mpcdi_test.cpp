#include <fmt/core.h>

#include "cupola/display/alignment.hpp"
#include "cupola/display/exchange.hpp"
#include "cupola/display/headless_context.hpp"
#include "cupola/display/probe.hpp"

#include "display/site.hpp"
#include "files/archive.hpp"
#include "fuzz/readers.hpp"
#include "support/reference_optics.hpp"

namespace cupola::test {
namespace {

using glm::dvec3;
using testing::Contains;
using testing::HasSubstr;

const std::string warp = "<geometryWarpFile><path>w.pfm</path></geometryWarpFile>";

std::string frustum(double yaw, double low = -45) {
  return fmt::format(
      "<frustum><yaw>{0}</yaw><pitch>10</pitch><roll>20</roll><leftAngle>{1}</leftAngle>"
      "<rightAngle>45</rightAngle><downAngle>{1}</downAngle><upAngle>45</upAngle></frustum>",
      yaw, low);
}

class Mpcdi : public Site {
 protected:
  display::Rig package(const std::string& manifest, const std::vector<float>& grid,
                       std::vector<display::SourceFile> members = {}) const {
    members.push_back({"site/Any Name.XML", manifest});
    members.push_back({"site/W.PFM", pfm_of(2, 2, grid)});
    return read("p.mpcdi", display::zipped(members));
  }

  display::Rig rig_with(const std::string& keys) const {
    return read("rig.toml", "[[output]]\nname = 'o'\ntype = 'mpcdi'\nfile = 'p.mpcdi'\n" + keys);
  }

  const std::vector<float> middle_half{0.25, 0.75, 0, 0.75, 0.75, 0, 0.25, 0.25, 0, 0.75, 0.25, 0};
};

TEST_F(Mpcdi, Profile3dAddressesItsFrustumsPictureTopRowFirst) {
  const display::Rig rig = package(manifest_of("3d", frustum(30), warp), middle_half);
  EXPECT_EQ(rig.outputs[0].size, glm::ivec2(40, 30));
  EXPECT_THAT(sight(rig, {0, 0}), IsToward(reference_rotation(30, 10, 20) * dvec3(-0.5, 0.5, -1)));
}

TEST_F(Mpcdi, ViososYawIsReversedTheChoiceIsStatedAndARigOverridesIt) {
  const display::Rig rig =
      package(manifest_of("3d", frustum(30, 45) + "<color/>", warp), middle_half);
  EXPECT_THAT(sight(rig, {0, 0}), IsToward(reference_rotation(-30, 10, 20) * dvec3(-0.5, 0.5, -1)));
  EXPECT_THAT(rig.notes, Contains(HasSubstr(R"(yaw = "reversed")")));
  EXPECT_THAT(
      sight(rig_with("yaw = 'standard'\nfirst_row = 'bottom'\ngrid = 'centres'"), {0.25, 0.25}),
      IsToward(reference_rotation(30, 10, 20) * dvec3(-0.5, -0.5, -1)));
}

TEST_F(Mpcdi, AFrustumWhollyToOneSideKeepsItsSigns) {
  EXPECT_THAT(sight(package(manifest_of("3d", frustum(0, 10), ""), middle_half), {0, 1}),
              IsToward(reference_rotation(0, 10, 20) *
                       dvec3(glm::dvec2(std::tan(glm::radians(10.0))), -1)));
}

TEST_F(Mpcdi, OffsetsMoveThePictureOverTheScreen) {
  const display::Rig rig = package(manifest_of("3d", frustum(0), warp),
                                   {0.1F, 0, NAN, 0.1F, 0, NAN, 0, -0.2F, NAN, 0, -0.2F, NAN});
  EXPECT_THAT(sight(rig, {0.100001, 0.000001}),
              IsToward(reference_rotation(0, 10, 20) * dvec3(-1, 1, -1)));
  EXPECT_EQ(sight(rig, {0.02, 0.1}), dvec3(0));
}

TEST_F(Mpcdi, Profile2dAddressesItsRegionOfTheBufferAndARigSaysWhatThatShows) {
  const std::string right_half =
      replaced(replaced(manifest_of("2d", "", warp), R"(x="0")", R"(x="0.5")"), R"(xsize="1")",
               R"(xsize="0.5")");
  const std::string content = "content = { type = 'frustum', horizontal = 90, vertical = 90 }";
  package(right_half, {0, 1, 0, 1, 1, 0, 0, 0, 0, 1, 0, 0});
  EXPECT_THAT(sight(rig_with(content), {0.5, 0}), IsToward(dvec3(0.5, 1, -1)));
  package(right_half, {0.5, 1, 0, 1, 1, 0, 0.5, 0, 0, 1, 0, 0});
  EXPECT_THAT(sight(rig_with(content), {0.5, 0}), IsToward(dvec3(0.5, 1, -1)));
}

TEST_F(Mpcdi, SavingTheAlignmentOfAProjectorThatIsOnlyContentIsRefused) {
  package(manifest_of("2d", "", warp), middle_half);
  const std::string text =
      "screen = [{ name = 's', shape = 'sphere', radius = 3, aperture = 360 }]\n"
      "[[output]]\nname = 'o'\nsize = [40, 30]\n"
      "[[output.viewport]]\ntype = 'mpcdi'\nfile = 'p.mpcdi'\n"
      "content = { type = 'projector', screen = 's', position = [0, 0, 0], throw_ratio = 1 }\n";
  const display::Rig rig = read("rig.toml", text);
  display::Adjustment moved{0, display::alignment_of(rig, 0)};
  moved.alignment.position.x = 1;
  EXPECT_THROW((void)display::rewrite_rig(text, rig, {&moved, 1}), display::InputError);
}

TEST_F(Mpcdi, TheFingerprintCoversTheFilesBesideABareManifest) {
  const auto fingerprint = [&](const std::vector<float>& grid) {
    scratch.write("w.pfm", pfm_of(2, 2, grid));
    return read("a.xml", manifest_of("3d", frustum(0), warp)).fingerprint;
  };
  std::vector<float> moved = middle_half;
  moved[0] = 0.3F;
  EXPECT_EQ(fingerprint(middle_half), fingerprint(middle_half));
  EXPECT_NE(fingerprint(middle_half), fingerprint(moved));
}

TEST_F(Mpcdi, ProfileA3GivesPointsInItsUnitSoThatTheEyeCanMove) {
  package(
      manifest_of("a3", "", replaced(warp, "</path>", "</path><geometricUnit>mm</geometricUnit>")),
      {-1000, 3000, 500, 1000, 3000, 500, -1000, 3000, -500, 1000, 3000, -500});
  EXPECT_THAT(sight(rig_with("up = 'z'\n[viewer]\nposition = [1, 0, 0]"), {0, 0}),
              IsToward(dvec3(-2, 0.5, -3)));
}

TEST_F(Mpcdi, ProfileSlIsSeenFromItsProjector) {
  const std::string z_up =
      "<coordinateFrame><posx>1</posx><posy>2</posy><posz>3</posz><yawx>0</yawx><yawy>0</"
      "yawy><yawz>-1</yawz>"
      "<pitchx>1</pitchx><pitchy>0</pitchy><pitchz>0</pitchz><rollx>0</rollx><rolly>1</"
      "rolly><rollz>0</rollz></coordinateFrame>";
  EXPECT_EQ(package(manifest_of("sl", frustum(0) + z_up, ""), middle_half)
                .outputs[0]
                .viewports[0]
                .viewpoint,
            dvec3(1, 3, -2));
}

TEST_F(Mpcdi, AlphaAndBetaMapsAreReadWithTheirGammaOrNamedIfMissing) {
  const std::string manifest =
      manifest_of("3d", frustum(0),
                  "<alphaMap><path>a.png</path><gammaEmbedded>2</gammaEmbedded></"
                  "alphaMap><betaMap><path>a.png</path></betaMap>");
  const display::Rig rig = package(
      manifest, middle_half, {{"a.png", display::encode_linear_png({{2, 2}, {0.5, 0.1, 1}})}});
  EXPECT_LT(glm::distance(rig.outputs[0].viewports[0].blend.at({0.5, 0.5}), {0.25, 0.01, 1}), 1e-4);
  EXPECT_LT(glm::distance(rig.outputs[0].viewports[0].black.at({0.5, 0.5}), {0.5, 0.1, 1}), 1e-4);
  EXPECT_THAT(error_of([&] { package(manifest, middle_half); }),
              HasSubstr(R"(it lacks "a.png", the alphaMap of region "r")"));
}

TEST_F(Mpcdi, RegionsThatShareAnIdTakeTheirFilesetsInOrderAndAStrayFilesetIsAnError) {
  const std::string one = manifest_of("3d", frustum(0), warp);
  const std::string buffer =
      one.substr(one.find("<buffer"), one.find("</display>") - one.find("<buffer"));
  const std::string second_set = R"(<fileset region="R"/></files>)";
  const display::Rig rig =
      package(replaced(replaced(one, "</display>", buffer + "</display>"), "</files>", second_set),
              middle_half);
  EXPECT_NE(rig.outputs.at(0).viewports[0].warp, nullptr);
  EXPECT_EQ(rig.outputs.at(1).viewports[0].warp, nullptr);
  EXPECT_THAT(
      error_of([&] { package(replaced(one, R"(region="r")", R"(region="q")"), middle_half); }),
      HasSubstr(R"(for region "q")"));
}

TEST_F(Mpcdi, PackedStereoIsExportedAsOneEyesPicture) {
  const display::Rig pair =
      read("r.toml",
           "output = [{ name = 'o', type = 'fisheye', size = [64, 32], stereo = 'side_by_side' }]");
  EXPECT_EQ(read("back.mpcdi", display::export_mpcdi(pair)).outputs[0].size, glm::ivec2(32));
}

TEST_F(Mpcdi, WhatIsExportedReadsBackAsTheSameRaysAndWeights) {
  const display::HeadlessContext context;
  for (const auto& [name, profile] : {std::pair("dome5", std::optional<display::MpcdiProfile>()),
                                      {"dome-master", {}},
                                      {"three-monitors", {}},
                                      {"flight-cylinder", display::MpcdiProfile::screen_points}}) {
    display::Rig rig = display::scaled(
        display::read_rig(project_file("configs/rigs") / (name + std::string(".toml"))), 0.1);
    rig.viewer.pose.position = {0.1, 0.05, 0.1};
    const display::Rig back = read("back.mpcdi", display::export_mpcdi(rig, profile));
    ASSERT_EQ(back.outputs.size(), rig.outputs.size());
    for (std::size_t i = 0; i < rig.outputs.size(); ++i) {
      const display::Measurement before = display::probe(rig, i).front();
      const display::Measurement after = display::probe(back, i).front();
      ASSERT_EQ(after.rays.size, before.rays.size);
      for (std::size_t p = 0; p < before.rays.pixels.size(); ++p) {
        ASSERT_LT(glm::distance(after.rays.pixels[p], before.rays.pixels[p]), glm::radians(0.05))
            << name;
        ASSERT_NEAR(after.blend.pixels[p].g, before.blend.pixels[p].g, 1e-3) << name;
      }
    }
  }
}

}  // namespace
}  // namespace cupola::test
