// The Khronos sample models on the five-node dome, checked against what their READMEs describe.
// Coordinates are those of the models' own accessors.

#include <fmt/core.h>

#include "cupola/display/preview.hpp"

#include "end_to_end/show.hpp"
#include "support/reference_optics.hpp"

namespace cupola::test {
namespace {

using glm::dvec3;
using glm::ivec3;

class GltfSample : public Show {
 protected:
  void SetUp() override {
    if (!fs::exists(samples_)) GTEST_SKIP() << "there is no " << samples_;
  }

  /// Shows the model from `eye`, looking that way. The room leans down, which lifts the model onto
  /// the part of the dome where projectors overlap.
  void show(const std::string& file, dvec3 eye, double yaw = 0, double pitch = 0) {
    eye_ = eye;
    world_from_room_ = reference_rotation(yaw, pitch - 35, 0);
    const fs::path rig = shipped_rig("dome5");
    run({"run", rig, "--scene", samples_ / file, "--headless", "--frames=2", "--scale=0.5",
         "--capture", scratch / "out",
         fmt::format("--camera={},{},{},{},{},0", eye.x, eye.y, eye.z, yaw, pitch - 35)});
    std::vector<Picture> captures;
    for (const std::string& output : dome_nodes)
      captures.push_back(read_png(scratch / "out" / (output + ".png")));
    dome_ = display::preview(display::scaled(display::read_rig(rig), 0.5), captures, 1200);
  }

  /// What the audience sees toward a point of the model.
  ivec3 at(dvec3 point) const {
    const dvec3 d = glm::normalize(point - eye_) * world_from_room_ * reference_rotation(0, -25, 0);
    const glm::dvec2 disc =
        glm::normalize(glm::dvec2(d.x, -d.z)) * (glm::degrees(std::acos(d.y)) / 90);
    const glm::ivec2 pixel = (disc + 1.0) * 600.0;
    return dome_.at(pixel.x, pixel.y);
  }

  /// The share of a rectangle in a plane of constant z whose colour passes `test`.
  double share(dvec3 centre, glm::dvec2 size, const std::function<bool(ivec3)>& test) const {
    int count = 0;
    for (int i = 0; i < 900; ++i) {
      const glm::ivec2 cell(i % 30, i / 30);
      if (test(at(centre + dvec3((glm::dvec2(cell) / 29.0 - 0.5) * size, 0)))) ++count;
    }
    return count / 900.0;
  }

  /// Each gold ball must mirror a level horizon: sky above it from the front, below it from behind.
  void expect_level_horizons(const std::string& file, const std::vector<double>& columns) {
    for (const double side : {1, -1}) {
      show(file, {0.7, 0, 3 * side}, side > 0 ? 0 : 180);
      for (const double x : columns) {
        for (const double y : {-0.8, -0.4, 0.0, 0.4, 0.8}) {
          for (const double across : {-0.025, 0.025}) {
            const int sky = at({x + across, y + 0.05 * side, 0}).b;
            const int ground = at({x + across, y - 0.05 * side, 0}).b;
            EXPECT_GT(sky, ground + 30) << "at " << x << ", " << y << " from side " << side;
          }
        }
      }
    }
  }

 private:
  fs::path samples_ = project_file("../shared/data/gltf/khronos-samples");
  dvec3 eye_{0};
  glm::dmat3 world_from_room_{1};
  Picture dome_;
};

/// A pure colour as (1, 1, 0) for yellow, under light of any tint. Zero for a pale one.
ivec3 hue(ivec3 c) {
  const int most = std::max({c.r, c.g, c.b});
  const int least = std::min({c.r, c.g, c.b});
  return least * 5 < most * 2 ? ivec3(glm::greaterThan(c * 5, ivec3(most * 3))) : ivec3(0);
}

TEST_F(GltfSample, AlphaModesCutAndBlendWhereTheirScalesSay) {
  show("AlphaBlendModeTest/AlphaBlendModeTest.glb", {0, 1.07, 5});
  const auto striped = [&](double x, double alpha) {
    return share({x, 1.97 - 1.8 * alpha, 0}, {0.8, 0.06}, [](ivec3 c) { return c.b > c.r + 60; });
  };
  EXPECT_GT(striped(-3, 0.1), 0.25);
  for (const auto& [x, cutoff] : {std::pair(0.0, 0.25), {1.5, 0.5}, {3.0, 0.75}}) {
    EXPECT_EQ(striped(x, cutoff - 0.07), 0) << cutoff;
    EXPECT_GT(striped(x, cutoff + 0.07), 0.25) << cutoff;
  }
  // On a ramp of alpha the blue stripes grow steadily bluer, where a cut-off would make one step.
  int before = -255;
  for (const double alpha : {0.1, 0.35, 0.6, 0.85}) {
    int bluest = -255;
    for (int i = -40; i <= 40; ++i) {
      const ivec3 c = at({-1.5 + i / 100.0, 1.97 - 1.8 * alpha, 0});
      bluest = std::max(bluest, c.b - c.r);
    }
    EXPECT_GT(bluest, before + 10) << alpha;
    before = bluest;
  }

  // The labels of "Opaque" and "Blend" carry green ticks, and no red crosses.
  for (const double x : {-2.6, -1.1}) {
    EXPECT_GT(share({x, 0, 0.42}, {0.4, 0.25}, [](ivec3 c) { return c.g > c.r + 60; }), 0.02) << x;
    EXPECT_EQ(share({x, 0, 0.42}, {0.4, 0.25}, [](ivec3 c) { return c.r > c.g + 60; }), 0) << x;
  }
}

TEST_F(GltfSample, NormalMapsWithoutTangentsMirrorALevelHorizon) {
  expect_level_horizons("NormalTangentTest/NormalTangentTest.glb", {0.64, 0.96});
}

TEST_F(GltfSample, NormalMapsWithMirroredTangentsMirrorALevelHorizon) {
  expect_level_horizons("NormalTangentMirrorTest/NormalTangentMirrorTest.glb",
                        {0.3, 0.62, 0.945, 1.27});
}

TEST_F(GltfSample, EachArrowPointsAtTheTargetOfItsColour) {
  struct Face {
    dvec3 target;
    int axis;
    glm::dvec2 look;
    ivec3 colour;
  };
  for (const Face& face : {Face{{5.33, 2.945, -2.135}, 0, {-90, 0}, {1, 0, 0}},
                           Face{{-5.33, 3.515, 0.345}, 0, {90, 0}, {0, 1, 1}},
                           Face{{3.34, 5.33, -1.345}, 1, {0, -90}, {0, 1, 0}},
                           Face{{-0.82, -5.33, 3.465}, 1, {0, 90}, {1, 0, 1}},
                           Face{{-1.015, 3.425, 5.33}, 2, {0, 0}, {0, 0, 1}},
                           Face{{1.15, 3.395, -5.33}, 2, {180, 0}, {1, 1, 0}}}) {
    dvec3 middle(0);
    middle[face.axis] = face.target[face.axis];
    show("OrientationTest/OrientationTest.glb", middle * 3.0, face.look.x, face.look.y);
    for (const double along : {0.0, 0.3, 0.6, 1.0}) {
      EXPECT_EQ(hue(at(glm::mix(middle, face.target, along))), face.colour) << face.target.x;
    }
    EXPECT_EQ(hue(at(glm::mix(middle, face.target, -0.6))), ivec3(0)) << face.target.x;
  }
}

TEST_F(GltfSample, TextureCoordinatesPutEachCornersPatternInItsCorner) {
  show("TextureCoordinateTest/TextureCoordinateTest.glb", {0, 0, 2.5});
  const auto dark = [](ivec3 c) { return std::max({c.r, c.g, c.b}) < 90; };
  for (const auto& [corner, colour] : {std::pair(dvec3(-1, 1, 0), ivec3(1, 1, 0)),
                                       {{1, 1, 0}, {1, 0, 0}},
                                       {{-1, -1, 0}, {0, 0, 1}},
                                       {{1, -1, 0}, {0, 1, 0}}}) {
    EXPECT_EQ(hue(at(corner * 0.4)), colour);
    EXPECT_GT(share(corner * 1.08, {0.16, 0.16}, dark), 0.15);
    EXPECT_EQ(share(corner * dvec3(0.35, 1.08, 0), {0.16, 0.16}, dark), 0);
    EXPECT_EQ(share(corner * dvec3(1.08, 0.35, 0), {0.16, 0.16}, dark), 0);
  }
}

TEST_F(GltfSample, TheTexturedBoxShowsBlueSkyOverGreenHillsInEachPackaging) {
  for (const char* file :
       {"BoxTextured.glb", "embedded/BoxTextured.gltf", "separate/BoxTextured.gltf"}) {
    show(std::string("BoxTextured/") + file, {0, 0, 2});
    const ivec3 sky = at({0, 0.3, 0.5});
    const ivec3 hills = at({0, -0.35, 0.5});
    EXPECT_TRUE(sky.b > sky.g && sky.g > sky.r + 30) << file;
    EXPECT_TRUE(hills.g > hills.r + 20 && hills.g > hills.b + 40) << file;
  }
}

TEST_F(GltfSample, TheInterleavedBoxIsARedUnitCube) {
  show("BoxInterleaved/BoxInterleaved.glb", {0, 0, 2});
  const auto red = [](ivec3 c) { return hue(c) == ivec3(1, 0, 0); };
  EXPECT_EQ(share({0, 0, 0.5}, {0.97, 0.97}, red), 1);
  EXPECT_NEAR(share({0, 0, 0.5}, {2, 2}, red), 0.25, 0.04);
}

}  // namespace
}  // namespace cupola::test
