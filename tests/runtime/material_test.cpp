#include <gmock/gmock.h>

#include "runtime/drawing.hpp"
#include "support/gltf.hpp"

namespace cupola::runtime {
namespace {

using test::code_for;
using test::Picture;
using test::Shows;
using test::Square;
using test::unlit;

/// sRGB's 128, by IEC 61966-2-1.
constexpr double mid_grey = 0.21586;
const std::string textured = R"("baseColorTexture": {"index": 0})";
const std::string square_texels = R"({"magFilter": 9728})";

/// Squares at z = 0 exactly fill a picture of 64 pixels a side.
class Materials : public testing::Test {
 protected:
  Materials() {
    Picture corners({2, 2}, {255, 0, 0, 255});
    corners.at(1, 0) = {0, 255, 0, 255};
    corners.at(0, 1) = {0, 0, 255, 255};
    corners.at(1, 1) = {128, 128, 128, 255};
    use_image(corners);
  }

  void use_image(const Picture& image) const {
    display::write_png(scratch_ / "an image.png", image);
  }

  Picture show(const std::vector<Square>& squares,
               const std::string& sampler = square_texels) const {
    scratch_.write("m.gltf", test::gltf_of(squares, {"an%20image.png"}, sampler));
    return test::draw(test::square_wall(64),
                      world +
                          "camera.position = [0, 0, 1]\nmodel = [{ name = 'm', file = 'm.gltf' "
                          "}]\nentity = [{ model = 'm' }]",
                      scratch_ / "scene.toml");
  }

  /// A black sky, and a sun of 0.5 from there.
  void set_sun(int azimuth, int elevation) {
    world = test::replaced(
        test::darkness, "sun.color = [0, 0, 0]",
        fmt::format("sun = {{ color = [0.5, 0.5, 0.5], azimuth = {}, elevation = {} }}", azimuth,
                    elevation));
  }

  std::string world = test::darkness;

 private:
  test::Scratch scratch_;
};

TEST_F(Materials, AnUnlitFactorIsLinearLightAndVertexColoursMultiplyIt) {
  EXPECT_THAT(show({{.material = unlit(R"("baseColorFactor": [0.5, 0.1, 1, 1])"),
                     .colour = {1, 1, 0.25, 1}}})
                  .at(9, 9),
              Shows(0.5, 0.1, 0.25));
}

TEST_F(Materials, ATextureIsUprightAndInSrgb) {
  const Picture picture = show({{unlit(textured)}});
  EXPECT_THAT(picture.at(31, 31), Shows(1, 0, 0));
  EXPECT_THAT(picture.at(32, 31), Shows(0, 1, 0));
  EXPECT_THAT(picture.at(31, 32), Shows(0, 0, 1));
  EXPECT_THAT(picture.at(32, 32), Shows(mid_grey, mid_grey, mid_grey));
}

TEST_F(Materials, ATextureCanUseTheSecondCoordinates) {
  EXPECT_THAT(show({{unlit(R"("baseColorTexture": {"index": 0, "texCoord": 1})")}}).at(50, 50),
              Shows(1, 0, 0));
}

TEST_F(Materials, TextureTransformsAndWrapModesFollowTheSpecification) {
  const auto transformed = [&](const std::string& transform, int wrap) {
    return show(
        {{unlit(R"("baseColorTexture": {"index": 0, "extensions": {"KHR_texture_transform": )" +
                transform + "}}")}},
        fmt::format(R"({{"magFilter": 9728, "wrapS": {0}, "wrapT": {0}}})", wrap));
  };
  // Pixel (40, 8) is at u = 0.63 and (56, 8) at 0.88, which the scale takes to 1.27 and 1.77.
  const std::string doubled = R"({"scale": [2, 1]})";
  EXPECT_THAT(transformed(doubled, 10497).at(40, 8), Shows(1, 0, 0));
  EXPECT_THAT(transformed(doubled, 33071).at(56, 8), Shows(0, 1, 0));
  EXPECT_THAT(transformed(doubled, 33648).at(56, 8), Shows(1, 0, 0));
  // A quarter turn and this offset take (u, v) to (v, 1 - u).
  const Picture turned = transformed(R"({"rotation": 1.5707963, "offset": [0, 1]})", 33071);
  EXPECT_THAT(turned.at(8, 8), Shows(0, 0, 1));
  EXPECT_THAT(turned.at(56, 8), Shows(1, 0, 0));
  EXPECT_THAT(turned.at(56, 56), Shows(0, 1, 0));
}

TEST_F(Materials, MipmapsAverageLightAndAnisotropicFilteringKeepsTheSharpAxis) {
  Picture stripes({512, 512}, {0, 0, 0, 255});
  for (int i = 0; i < 512 * 512; ++i)
    stripes.at(i % 512, i / 512) = {i % 2 * 255, i % 512 / 32 % 2 * 255, 0, 255};
  use_image(stripes);
  // Green stripes are four pixels wide. Squashing the square eightfold blurs them away, unless the
  // filter is anisotropic.
  const Picture picture = show({{unlit(textured), R"({"scale": [1, 0.125, 1]})"}}, "{}");
  EXPECT_THAT(picture.at(33, 32), Shows(0.5, 0, 0));
  EXPECT_THAT(picture.at(37, 32), Shows(0.5, 1, 0));
}

TEST_F(Materials, EdgesAreMultisampledInLinearLight) {
  EXPECT_THAT(show({{unlit(""), R"({"translation": [1.015625, 0, 0]})"}}).at(32, 9),
              Shows(0.5, 0.5, 0.5));
}

TEST_F(Materials, AlphaIsIgnoredMaskedOrBlendedAsTheModeSays) {
  const auto with = [&](const std::string& mode) {
    return show({{unlit(R"("baseColorFactor": [1, 1, 1, 0.4])", mode)}}).at(9, 9);
  };
  EXPECT_THAT(with(""), Shows(1, 1, 1));
  EXPECT_THAT(with(R"("alphaMode": "MASK")"), Shows(0, 0, 0));
  EXPECT_THAT(with(R"("alphaMode": "MASK", "alphaCutoff": 0.3)"), Shows(1, 1, 1));
  EXPECT_THAT(with(R"("alphaMode": "BLEND")"), Shows(0.4, 0.4, 0.4));
}

TEST_F(Materials, TranslucentThingsBlendFromFarToNearWhateverTheirOrderInTheFile) {
  const Square near{unlit(R"("baseColorFactor": [1, 0, 0, 0.5])", R"("alphaMode": "BLEND")")};
  const Square far{unlit(R"("baseColorFactor": [0, 1, 0, 0.5])", R"("alphaMode": "BLEND")"),
                   R"({"translation": [0, 0, -1]})"};
  EXPECT_THAT(show({near, far}).at(32, 32), Shows(0.5, 0.25, 0));
  EXPECT_THAT(show({far, near}).at(32, 32), Shows(0.5, 0.25, 0));
}

TEST_F(Materials, OnlyDoubleSidedFacesShowFromBehindAndMirroringKeepsTheFront) {
  const std::string turned = R"({"rotation": [0, 1, 0, 0]})";
  EXPECT_THAT(show({{unlit(""), turned}}).at(9, 9), Shows(0, 0, 0));
  EXPECT_THAT(show({{unlit("", R"("doubleSided": true)"), turned}}).at(9, 9), Shows(1, 1, 1));
  EXPECT_THAT(show({{unlit(""), R"({"scale": [-1, 1, 1]})"}}).at(9, 9), Shows(1, 1, 1));
}

TEST_F(Materials, EmissiveSurfacesGlowInTheDark) {
  EXPECT_THAT(
      show({{R"({"emissiveFactor": [1, 0.5, 0], "emissiveTexture": {"index": 0}})"}}).at(50, 50),
      Shows(mid_grey, mid_grey / 2, 0));
}

const std::string matt = R"("pbrMetallicRoughness": {"metallicFactor": 0, "roughnessFactor": 1})";

TEST_F(Materials, SunlightOnAMattSurfaceFollowsLambertsLaw) {
  // A dielectric mirrors 4%, and a fully rough one spreads about 1% of the light back at the eye.
  for (const int elevation : {0, 60}) {
    set_sun(180, elevation);
    EXPECT_NEAR(show({{"{" + matt + "}"}}).at(32, 32).g,
                code_for(0.97 * 0.5 * std::cos(glm::radians(1.0 * elevation))), 1.5);
  }
}

TEST_F(Materials, ANormalMapTiltsTheSurfaceAsGltfSays) {
  // Tilted 30 degrees toward the top of the image, under a sun 60 degrees up.
  use_image(Picture({2, 2}, {128, 191, 238, 255}));
  set_sun(180, 60);
  const auto expect_angle = [&](const std::string& more, const std::string& node,
                                std::vector<float> tangent, double degrees) {
    const Square square{"{" + matt + R"(, "normalTexture": {"index": 0)" + more + "}}", node, true,
                        std::move(tangent)};
    EXPECT_NEAR(show({square}).at(32, 32).g, code_for(0.97 * 0.5 * std::cos(glm::radians(degrees))),
                2)
        << more << node;
  };
  expect_angle("", "{}", {}, 30);
  expect_angle("", "{}", {1, 0, 0, 1}, 30);
  expect_angle("", "{}", {-1, 0, 0, -1}, 30);
  expect_angle("", R"({"scale": [-1, 1, 1]})", {}, 30);
  expect_angle(R"(, "scale": 0)", "{}", {}, 60);
  set_sun(180, 30);
  expect_angle("", "{}", {1, 0, 0, -1}, 60);
}

TEST_F(Materials, TheMetallicRoughnessMapMakesAMirrorOfTheSky) {
  world =
      "sun.color = [0, 0, 0]\nsky = { zenith = [0, 0, 0.6], horizon = [0, 0, 0.6], ground = [0.3, "
      "0, 0] }\n";
  use_image(Picture({2, 2}, {0, 0, 255, 255}));
  const Picture picture =
      show({{R"({"pbrMetallicRoughness": {"metallicRoughnessTexture": {"index": 0}}})"}});
  EXPECT_THAT(picture.at(32, 10), Shows(0, 0, 0.6));
  EXPECT_THAT(picture.at(32, 54), Shows(0.3, 0, 0));
}

TEST_F(Materials, TheOcclusionMapDimsSkylightByItsStrength) {
  world = "sun.color = [0, 0, 0]\n";
  use_image(Picture({2, 2}, {0, 0, 0, 255}));
  const double open = std::pow(show({{"{" + matt + "}"}}).at(32, 32).b / 255.0, 2.2);
  EXPECT_NEAR(show({{"{" + matt + R"(, "occlusionTexture": {"index": 0, "strength": 0.75}})"}})
                  .at(32, 32)
                  .b,
              code_for(open / 4), 1.5);
}

TEST_F(Materials, FogGoesByRangeAndLeavesFivePercentAtTheVisibility) {
  world += "fog.visibility = 2\n";
  const Picture picture = show({{unlit("")}});
  for (const glm::ivec2 pixel : {glm::ivec2(32, 32), {0, 32}, {63, 63}}) {
    const double left =
        std::pow(0.05, glm::length(glm::dvec3((glm::dvec2(pixel) + 0.5) / 32.0 - 1.0, 1)) / 2);
    EXPECT_THAT(picture.at(pixel.x, pixel.y), Shows(left, left, left));
  }
}

}  // namespace
}  // namespace cupola::runtime
