#include "fuzz/readers.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "formats/cube.hpp"
#include "formats/domeprojection.hpp"
#include "formats/warp_files.hpp"
#include "import/importers.hpp"

namespace cupola::test {
namespace {

using namespace display;

std::string shown(glm::dvec3 v) { return fmt::format("({:.5f} {:.5f} {:.5f})", v.x, v.y, v.z); }

std::string summarise_viewport(const Viewport& viewport) {
  std::string summary;
  for (const glm::dvec2 uv : {glm::dvec2(0.3, 0.2), {0.8, 0.6}}) {
    const auto traced = trace(viewport, uv);
    summary += traced ? shown(traced->target * traced->brightness) : "unlit";
    if (viewport.blend) summary += shown(viewport.blend.at(uv));
  }
  return summary;
}

std::string summarise_rig(const SourceFile& file) {
  const Rig rig = read_any_rig(file);
  std::string summary = shown(rig.viewer.pose.position);
  for (const OutputSpec& output : rig.outputs) {
    summary += fmt::format(" {} {}x{} ", output.name, output.size.x, output.size.y);
    for (const Pane& pane : panes_of(output))
      summary += summarise_viewport(output.viewports[pane.viewport]);
  }
  return summary;
}

std::string summarise_mpcdi(const SourceFile& file) {
  std::vector<std::string> notes;
  const MpcdiView view = Mpcdi(file).view(0, {}, notes);
  Viewport viewport;
  viewport.optics = view.optics;
  viewport.warp = view.warp;
  viewport.blend = view.alpha;
  return summarise_viewport(viewport);
}

std::string summarise_warp(const SourceFile& file) {
  std::vector<std::string> notes;
  Viewport viewport;
  viewport.optics = Fisheye{};
  viewport.warp = parse_warp(file, {.aspect = 1.5}, notes);
  return summarise_viewport(viewport);
}

std::string summarise_index(const SourceFile& file) {
  // Its channels' files are not there, so a sound index is one that gets as far as missing them.
  Draft draft("");
  import_domeprojection_index(parse_xml(file), draft);
  return draft.outputs.front().name + draft.outputs.front().keys.entries.at(0).second;
}

const std::string rig = R"(format = 1
screen = [{ name = "dôme", shape = "sphere", radius = 5.5 }]
[[output]]
name = "Bühne"
size = [64, 48]
stereo = "rows"
[[output.viewport]]
type = "projector"
screen = "dôme"
position = [0.5, 0, 3]
orientation = [0, 40, 0]
throw_ratio = 0.9
size = [32, 48]
[[output.viewport]]
type = "fisheye"
origin = [32, 0]
crop = { top = 0.1 }
)";

const std::string sgct_json = R"({ "version": 1, "masteraddress": "127.0.0.1",
  "scene": { "offset": { "x": 1, "y": 0, "z": 0 }, "scale": 2.0 },
  "nodes": [ { "address": "127.0.0.1", "port": 20401, "windows": [
    { "name": "Bühne", "size": { "x": 64, "y": 48 }, "stereo": "top_bottom", "viewports": [
      { "pos": { "x": 0.5, "y": 0.0 }, "size": { "x": 0.5, "y": 1.0 }, "projection": {
          "type": "PlanarProjection", "fov": { "hfov": 80.5, "vfov": 50.5 },
          "orientation": { "yaw": 20.5, "pitch": 0, "roll": 0 } } },
      { "size": { "x": 0.5, "y": 0.5 }, "projection": { "type": "FisheyeProjection", "tilt": 27.5 } } ] } ] } ],
  "users": [ { "eyeseparation": 0.06, "pos": { "x": 0.0, "y": 0.0, "z": 4.5 } } ] }
)";

const std::string sgct_xml = R"(<?xml version="1.0" encoding="utf-8"?>
<!-- written by hand -- do not edit -->
<Cluster masterAddress="127.0.0.1">
  <Scene> <Offset x="1" y="0" z="0"/> <Scale value="2.0"/> </Scene>
  <Node address="127.0.0.1" port="20401">
    <Window name="Bühne"> <Size x="64" y="48"/> <Stereo type="top_bottom"/>
      <Viewport> <Pos x="0.5" y="0.0"/> <Size x="0.5" y="1.0"/>
        <PlanarProjection> <FOV left="40.25" right="40.25" up="25.25" down="25.25"/> <Orientation heading="20.5"/> </PlanarProjection>
      </Viewport>
      <Viewport> <Size x="0.5" y="0.5"/> <FisheyeProjection tilt="27.5"/> </Viewport>
    </Window>
  </Node>
  <User eyeSeparation="0.06"> <Pos x="0.0" y="0.0" z="4.5"/> </User>
</Cluster>
)";

const std::string flightgear = R"(<PropertyList><sim><rendering><camera-group>
  <window> <name>wide</name> <width>200</width> <height>150</height> </window>
  <camera> <name>middle</name> <window><name>wide</name></window>
    <viewport> <x>0</x> <y>0</y> <width>100</width> <height>50</height> </viewport>
    <physical-dimensions> <width>600</width> <height>300</height> <bezel><right>20.5</right></bezel> </physical-dimensions>
    <master-perspective> <eye-distance>500</eye-distance> <y-offset>50</y-offset> </master-perspective>
  </camera>
  <camera> <window><name>wide</name></window>
    <viewport> <x>100</x> <y>0</y> <width>100</width> <height>50</height> </viewport>
    <view> <heading-deg type="double">-45</heading-deg> </view>
    <physical-dimensions> <width>600</width> <height>300</height> <bezel><left>20.5</left></bezel> </physical-dimensions>
    <right-of-perspective> <parent-camera>middle</parent-camera> </right-of-perspective>
  </camera>
</camera-group></rendering></sim></PropertyList>
)";

const std::string ndisplay = R"({ "nDisplay": { "version": "5.00", "scene": {
  "xforms": { "side": { "parentId": "", "location": { "x": 0, "y": 0, "z": 100 }, "rotation": { "pitch": 0, "yaw": 90, "roll": 0 } } },
  "cameras": { "head": { "interpupillaryDistance": 6.5, "stereoOffset": "right", "location": { "x": 10, "y": 20, "z": 170 } } },
  "screens": { "wall": { "size": { "width": 300, "height": 200 }, "parentId": "side", "location": { "x": 150, "y": 0, "z": 0 } } } },
  "cluster": { "primaryNode": { "id": "b" }, "nodes": {
    "a": { "host": "127.0.0.1", "window": { "x": 5, "y": 6, "w": 60, "h": 40 }, "viewports": { "v": { "camera": "head",
      "region": { "x": 0, "y": 0, "w": 60, "h": 40 }, "projectionPolicy": { "type": "simple", "parameters": { "screen": "wall" } } } } },
    "b": { "host": "127.0.0.1" } } } } }
)";

const std::string scalable = R"(OPENMESH Version 1.1
VERTICES 4
FACES 2
NATIVEXRES 200
NATIVEYRES 100
PERSPECTIVE_LEFT -30.5
PERSPECTIVE_RIGHT 40
PERSPECTIVE_BOTTOM -20
PERSPECTIVE_TOP 25
PERSPECTIVE_YAW 90
PERSPECTIVE_PITCH 10
0 0 255 1 1
200 0 255 1 0.5
0 100 51 0 1
200 100 51 0 0.5
[ 0 1 3 ]
[ 0 3 2 ]
)";

const std::string frustum =
    "<frustum><yaw>10.5</yaw><pitch>5</pitch><roll>0</roll><leftAngle>-30</leftAngle>"
    "<rightAngle>30</rightAngle><downAngle>-20</downAngle><upAngle>20</upAngle></frustum>";

/// Version 1: a quarter turn to the left, an eye 1 m up, and a strip of 2x2 vertices.
std::string sciss() {
  const auto bytes = [](const auto& values) {
    return std::string(reinterpret_cast<const char*>(values.data()), 4 * values.size());
  };
  return std::string("SGC\1\0\0\0\0", 8) +
         bytes(std::vector<float>{0, 0.70710678F, 0, 0.70710678F, 0, 1, 0, 45, -45, -45, 45}) +
         bytes(std::vector<std::uint32_t>{2, 2}) +
         bytes(std::vector<float>{0, 0, 0, 0.2F, 0.9F, 0, 1, 0, 0, 0.8F, 0.9F, 0,
                                  0, 1, 0, 0.2F, 0.1F, 0, 1, 1, 0, 0.8F, 0.1F, 0}) +
         bytes(std::vector<std::uint32_t>{4, 0, 1, 2, 3});
}

std::vector<Reader> make_readers() {
  const std::string pfm =
      pfm_of(2, 2, {0.2F, 0.9F, 0, 0.8F, 0.9F, 0, 0.2F, 0.1F, 0, 0.8F, 0.1F, 0});
  const std::string png = encode_linear_png(FloatImage({4, 3}, glm::vec3(0.25)));
  const std::string package = zipped(
      {{"mpcdi.xml", manifest_of("3d", frustum,
                                 "<geometryWarpFile><path>w.pfm</path></"
                                 "geometryWarpFile><alphaMap><path>a.png</path></alphaMap>")},
       {"w.pfm", pfm},
       {"a.png", png}});
  return {
      {"rig", "a.toml", true, rig, summarise_rig},
      {"sgct_json", "a.json", true, sgct_json, summarise_rig},
      {"sgct_xml", "a.xml", true, sgct_xml, summarise_rig},
      {"flightgear", "a.xml", true, flightgear, summarise_rig},
      {"ndisplay", "a.ndisplay", true, ndisplay, summarise_rig},
      {"domeprojection_index", "a.xml", true,
       R"(<dpCorrection> <output-gamma>2.4</output-gamma> <channel id="0" frustum="frustum_0.csv" warpmap="w.csv"/> </dpCorrection>)",
       summarise_index},
      {"mpcdi_zip", "a.mpcdi", false, package, summarise_mpcdi},
      {"mpcdi_xml", "a.xml", true, manifest_of("3d", frustum, ""), summarise_mpcdi},
      {"bourke", "a.data", true,
       "2\n2 2\n-1.5 -1 0.2 0.1 1\n1.5 -1 0.8 0.1 1\n-1.5 1 0.2 0.9 0.5\n1.5 1 0.8 0.9 0.5\n",
       summarise_warp},
      {"obj", "a.obj", true,
       "# a quad\nv -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nvt 0.2 0.1\nvt 0.8 0.1\nvt 0.8 0.9\nvt "
       "0.2 0.9\nf 1/1 2/2 3/3 -1/-1\n",
       summarise_warp},
      {"pfm", "a.pfm", false, pfm, summarise_warp},
      {"domeprojection_warp", "a.csv", true,
       "x;y;u;v;column;row\n0;0;0.2;0.1;0;0\n1;0;0.8;0.1;1;0\n0;1;0.2;0.9;0;1\n1;1;0.8;0.9;1;1\n",
       summarise_warp},
      {"domeprojection_frustum", "a.csv", true,
       "x;y;z;heading;pitch;bank;left;right;bottom;top\n0;250;1500;-54.5;0;0;-36;37;-31;18\n",
       [](const SourceFile& file) {
         const DomeprojectionFrustum view = parse_domeprojection_frustum(file);
         return shown(view.eye) + shown(view.orientation_deg);
       }},
      {"scalable", "a.ol", true, scalable, summarise_warp},
      {"sciss", "a.sgc", false, sciss(), summarise_warp},
      {"cube", "a.cube", true,
       "TITLE \"half\"\nLUT_3D_SIZE 2\n0 0 0\n0.5 0 0\n0 0.5 0\n0.5 0.5 0\n0 0 0.5\n0.5 0 0.5\n0 "
       "0.5 0.5\n0.5 0.5 0.5\n",
       [](const SourceFile& file) { return shown(parse_cube(file).entries.at(5)); }},
      {"image", "a.png", false, png,
       [](const SourceFile& file) {
         return shown(Shade{parse_shade(file)}.at({0.5, 0.5}));
       }},
  };
}

}  // namespace

std::string pfm_of(int width, int height, const std::vector<float>& values) {
  return fmt::format("PF\n{} {}\n-1\n", width, height)
      .append(reinterpret_cast<const char*>(values.data()), 4 * values.size());
}

std::string manifest_of(const std::string& profile, const std::string& region,
                        const std::string& files) {
  return fmt::format(R"(<MPCDI profile="{}" version="1"><display><buffer id="b">
      <region id="r" Xresolution="40" Yresolution="30" x="0" y="0" xsize="1" ysize="1">{}</region>
      </buffer></display><files><fileset region="r">{}</fileset></files></MPCDI>)",
                     profile, region, files);
}

const std::vector<Reader>& readers() {
  static const std::vector<Reader> all = make_readers();
  return all;
}

const Reader& reader_called(const std::string& name) {
  const auto found = std::ranges::find(readers(), name, &Reader::name);
  if (found == readers().end()) throw std::invalid_argument("no reader is called " + name);
  return *found;
}

}  // namespace cupola::test
