#include "cupola/display/exchange.hpp"

#include "display/site.hpp"
#include "fuzz/readers.hpp"
#include "support/reference_optics.hpp"

namespace cupola::test {
namespace {

using glm::dvec3;
using testing::Contains;
using testing::HasSubstr;

class Import : public Site {
 protected:
  const std::string sgct = reader_called("sgct_json").sample;
};

TEST_F(Import, SgctsPlaneStandsTenMetresFromTheOriginAndItsViewportsCountFromTheBottom) {
  const display::Rig rig = read("a.json", sgct);
  const dvec3 corner =
      10.0 * dvec3(-std::tan(glm::radians(40.25)), std::tan(glm::radians(25.25)), -1);
  EXPECT_THAT(sight(rig, {0, 0}),
              IsToward(reference_rotation(20.5, 0, 0) * corner - dvec3(0, 0, 4.5)));
  EXPECT_EQ(rig.outputs[0].viewports[1].low, glm::dvec2(0, 0.5));
  EXPECT_EQ(rig.outputs[0].stereo, display::Stereo::top_bottom);
  EXPECT_EQ(rig.outputs[0].name, "Bühne");
  EXPECT_EQ(rig.scene.scale, 2);
}

TEST_F(Import, SgctsXmlAndJsonSayTheSame) {
  EXPECT_EQ(reader_called("sgct_xml").read(reader_called("sgct_xml").sample),
            reader_called("sgct_json").read(sgct));
}

TEST_F(Import, SgctsMasterLeadsAndOutputsKeepTheOrderOfTheFile) {
  const display::Rig rig = read("a.json", R"({ "masteraddress": "second", "nodes": [
      { "address": "first", "port": 1, "windows": [{ "name": "x" }] },
      { "address": "second", "port": 1, "windows": [{ "name": "x" }] }] })");
  EXPECT_EQ(rig.nodes[0].host, "second");
  EXPECT_EQ(rig.outputs[0].node, 1U);
  EXPECT_EQ(rig.outputs[1].name, "x-2");
}

TEST_F(Import, SgctsDefaultUserTakesNothingFromAUserBeforeIt) {
  const display::Rig rig = read("a.json", R"({
      "nodes": [{ "address": "a", "port": 1, "windows": [{ "name": "x" }] }],
      "users": [{ "name": "guide", "orientation": { "yaw": 90 } }, { "pos": { "y": 2 } }] })");
  EXPECT_EQ(rig.viewer.pose.position, dvec3(0, 2, 0));
  EXPECT_THAT(rig.viewer.pose.rotation * dvec3(0, 0, -1), IsToward(dvec3(0, 0, -1)));
}

TEST_F(Import, WhatHasNoMeaningHereIsNamedWithItsLine) {
  const display::Rig rig =
      read("a.json", replaced(sgct, R"("stereo")", R"("fxaa": true, "alpha": false, "stereo")"));
  EXPECT_THAT(rig.notes, testing::ElementsAre(HasSubstr(R"(a.json:4: "fxaa" has no meaning)")));
}

TEST_F(Import, AnImpossibleValueIsPlacedInTheSitesFile) {
  EXPECT_THAT(error_of([&] { read("a.json", replaced(sgct, "80.5", "200")); }),
              HasSubstr(R"(a.json:6: "left" and "right" are 100 and 100)"));
  EXPECT_THAT(error_of([&] { read("a.json", replaced(sgct, R"("x": 0.5)", R"("x": -0.2)")); }),
              HasSubstr("a.json:5: this viewport"));
  EXPECT_THAT(error_of([&] { read("a.json", replaced(sgct, "27.5", "270")); }),
              HasSubstr("a.json:8: "));
  EXPECT_THAT(error_of([&] { read("a.json", replaced(sgct, "27.5", "\"steep\"")); }),
              HasSubstr(R"(a.json:8: "tilt" must be a number)"));
  EXPECT_THAT(error_of([&] { read("a.json", "{}"); }), HasSubstr("not a configuration of SGCT"));
}

TEST_F(Import, AWindowsPathFromAnotherMachineIsFoundBesideTheFileOrListedAsMissing) {
  const std::string with_mesh =
      replaced(sgct, R"("projection": { "type": "Fish)",
               R"("mesh": "D:\\Dome\\Maße\\WARP.data", "projection": { "type": "Fish)");
  EXPECT_THAT(error_of([&] { read("a.json", with_mesh); }),
              testing::ContainsRegex("a.json:8: it lacks a file.*WARP.data"));
  scratch.write("Maße/warp.DATA", reader_called("bourke").sample);
  const display::Rig rig = read("a.json", with_mesh);
  EXPECT_NE(rig.outputs[0].viewports[1].warp, nullptr);
  EXPECT_THAT(rig.notes, Contains(HasSubstr("Maße/warp.DATA is used")));
}

TEST_F(Import, NamesStayTextInTheRigThatIsWritten) {
  const fs::path source = scratch.write("a.json", replaced(sgct, "Bühne", R"(../a\"\n[[node]])"));
  const display::Rig rig = read("rig.toml", display::import_rig({&source, 1}, scratch / "").text);
  EXPECT_EQ(rig.nodes.size(), 1U);
  EXPECT_EQ(rig.outputs[0].name, "output..-a\"?[[node]]");
}

TEST_F(Import, FlightGearsHingedMonitorMeetsItsParentAtTheirBezels) {
  const display::Rig rig = read("a.xml", reader_called("flightgear").sample);
  // In millimetres from the eye, which is 50 above the middle of the first monitor.
  EXPECT_THAT(sight(rig, {1, 0}), IsToward(dvec3(300, 100, -500)));
  const dvec3 hinge(320.5, 100, -500);
  const dvec3 along = glm::normalize(dvec3(1, 0, 1));
  EXPECT_THAT(sight(rig, {0, 0}, 0, 1), IsToward(hinge + 20.5 * along));
  EXPECT_THAT(sight(rig, {1, 1}, 0, 1), IsToward(hinge + 620.5 * along - dvec3(0, 300, 0)));
  EXPECT_NEAR(rig.outputs[0].viewports[1].low.y, 2.0 / 3, 1e-9);
}

TEST_F(Import, NdisplaysAxesUnitsAndParentsBecomeTheRooms) {
  const display::Rig rig = read("a.ndisplay", reader_called("ndisplay").sample);
  EXPECT_EQ(rig.viewer.pose.position, dvec3(0.2, 1.7, -0.1));
  // The wall on the right, 1.5 m out. Its picture's left edge is the one toward the front.
  EXPECT_THAT(sight(rig, {0, 0}), IsToward(dvec3(1.5, 2, -1.5) - rig.viewer.pose.position));
  EXPECT_EQ(rig.outputs[0].viewports[0].eye, display::Eye::right);
  EXPECT_EQ(rig.nodes[0].name, "b");
  EXPECT_NE(rig.nodes[0].port, rig.nodes[1].port);
}

TEST_F(Import, NdisplaysFeaturesAreNamedOnlyWhenTheyAreOn) {
  const std::string sample = reader_called("ndisplay").sample;
  const auto notes_with = [&](const std::string& more) {
    return read("a.ndisplay", replaced(sample, R"("region")", more + R"(, "region")")).notes;
  };
  EXPECT_THAT(notes_with(R"("overscan": { "bEnabled": false }, "bufferRatio": 1)"),
              testing::IsEmpty());
  EXPECT_THAT(notes_with(R"("overscan": { "bEnabled": true })"),
              testing::ElementsAre(HasSubstr(R"("overscan" has no meaning)")));
}

TEST_F(Import, NdisplaysOtherPoliciesAndCircularParentsAreRefusedByName) {
  const std::string sample = reader_called("ndisplay").sample;
  EXPECT_THAT(error_of([&] { read("a.ndisplay", replaced(sample, "simple", "easyblend")); }),
              HasSubstr(R"(policy "easyblend")"));
  EXPECT_THAT(error_of([&] {
                read("a.ndisplay", replaced(sample, R"("parentId": "")", R"("parentId": "wall")"));
              }),
              HasSubstr("its own ancestor"));
}

}  // namespace
}  // namespace cupola::test
