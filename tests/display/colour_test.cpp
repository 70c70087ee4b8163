#include <fmt/core.h>

#include "cupola/display/preview.hpp"
#include "cupola/display/probe.hpp"

#include "display/painting.hpp"

namespace cupola::test {
namespace {

class Colour : public Painting {
 protected:
  glm::u8vec4 pixel_with(const std::string& keys, glm::vec3 light) const {
    return paint(output_with(flat + keys), light)[0].at(9, 9);
  }

  void write_image(const std::string& name, const FloatImage& image) const {
    scratch.write(name, display::encode_linear_png(image));
  }

  Picture pattern(display::Pattern which, const std::string& keys = "", double time_s = 0) const {
    display::Output output(output_with("type = 'equirectangular'\nsize = [1440, 720]\n" + keys), 0);
    output.draw(which, time_s);
    display::finish_drawing();
    return output.read_picture();
  }

  static glm::u8vec4 toward(const Picture& picture, double azimuth, double elevation) {
    return picture.at(static_cast<int>((azimuth + 180) * 4),
                      static_cast<int>((90 - elevation) * 4));
  }
};

TEST_F(Colour, GainScalesLightAndGammaEncodesIt) {
  EXPECT_THAT(pixel_with("gain = [1, 0.5, 0.25]", glm::vec3(0.8F)), Shows(0.8, 0.4, 0.2));
  EXPECT_EQ(pixel_with("gamma = 1", glm::vec3(0.2F)).r, 51);
}

TEST_F(Colour, ACubeTableMapsCodesWithRedChangingFastestAndBeforeTheMask) {
  std::string cube = "LUT_3D_SIZE 3\n";
  for (int i = 0; i < 27; ++i) {
    const glm::dvec3 in = glm::dvec3(glm::ivec3(i % 3, i / 3 % 3, i / 9)) / 2.0;
    cube += fmt::format("{} {} {}\n", in.b, in.r / 2, 1 - in.g);
  }
  scratch.write("t.cube", cube);
  const glm::vec3 light = glm::pow(glm::vec3(0.8, 0.4, 0.2), glm::vec3(2.2F));
  EXPECT_EQ(pixel_with("lut = 't.cube'", light), glm::u8vec4(51, 102, 153, 255));
  write_image("black.png", {{1, 1}, glm::vec3(0)});
  EXPECT_EQ(pixel_with("lut = 't.cube'\nmask = 'black.png'", light), glm::u8vec4(0, 0, 0, 255));
}

TEST_F(Colour, BlendMaskAndBlackImagesLieUprightOverThePictureInEightOrSixteenBits) {
  Picture top_left({2, 2}, {255, 255, 255, 255});
  top_left.at(0, 0) = {128, 255, 0, 255};
  display::write_png(scratch / "8.png", top_left);
  write_image("16.png", {{1, 1}, glm::vec3(0.301F)});
  EXPECT_EQ(paint(output_with(flat + "mask = '8.png'"), glm::vec3(1))[0].at(3, 3),
            glm::u8vec4(128, 255, 0, 255));
  EXPECT_NEAR(display::probe(output_with(flat + "blend = { file = '16.png', gamma = 1 }"), 0)[0]
                  .blend.at(3, 3)
                  .g,
              0.301, 2e-4);
  EXPECT_THAT(pixel_with("black = { file = '16.png', gamma = 1 }", {0, 0.5, 1}),
              Shows(0.301, 0.6505, 1));
}

TEST_F(Colour, DitheringLeavesNoBandInARampOfThreeCodes) {
  FloatImage ramp({256, 1}, glm::vec3(0));
  for (int x = 0; x < 256; ++x) ramp.at(x, 0) = glm::dvec3((100 + 3 * x / 256.0) / 255);
  write_image("ramp.png", ramp);
  const auto worst_column = [&](const std::string& more) {
    const Picture picture = paint(
        output_with("type = 'frustum'\nhorizontal = 90\nsize = [256, 64]\nblend = 'ramp.png'\n" +
                    more),
        glm::vec3(1))[0];
    double worst = 0;
    for (int x = 0; x < 256; ++x) {
      double sum = 0;
      for (int y = 0; y < 64; ++y) sum += picture.at(x, y).g;
      worst = std::max(worst, std::abs(sum / 64 - (100 + 3 * x / 256.0)));
    }
    return worst;
  };
  EXPECT_GT(worst_column("dither = false"), 0.45);
  EXPECT_LT(worst_column(""), 0.1);
  EXPECT_EQ(count_colours(paint(output_with(flat + "dither = true"), glm::vec3(0))[0]), 1U);
}

TEST_F(Colour, BlackIsLiftedOutsideOverlapsToMatchTheDoubleBlackWithin) {
  std::string text = contents(project_file("configs/rigs/flight-cylinder.toml"));
  for (int i = 0; i < 3; ++i)
    text = replaced(text, "\nthrow_ratio", "\nblack_level = 0.01\n throw_ratio");
  const display::Rig rig = display::scaled(read("rig.toml", text), 0.2);
  for (const float light : {0.0F, 0.5F}) {
    std::vector<Picture> pictures(3);
    for (std::size_t i = 0; i < 3; ++i)
      pictures[i] = paint(rig, glm::vec3(light), glm::vec3(0), i)[0];
    const Picture seen = display::preview(rig, pictures, 360);
    const int middle = seen.size.y / 2;
    // Two projectors leak 0.02 where they overlap, so that is the black of the whole screen.
    EXPECT_NEAR(seen.at(180, middle).g, code_for(0.98 * light + 0.02), 1.5);
    EXPECT_NEAR(seen.at(240, middle).g, code_for(0.98 * light + 0.02), 1.5);
  }
}

TEST_F(Colour, TheGridsLinesLieAtWholeDegrees) {
  const Picture grid = pattern(display::Pattern::grid);
  EXPECT_GT(toward(grid, 30.1, 12.5).b, 200);
  EXPECT_GT(toward(grid, 12.5, -0.1).g, toward(grid, 12.5, -0.1).r + 150);
  EXPECT_GT(toward(grid, -0.1, 12.5).r, toward(grid, -0.1, 12.5).g + 150);
  EXPECT_GT(toward(grid, 10.1, 12.5).b, 80);
  EXPECT_LT(toward(grid, 12.5, 12.5).b, 40);
}

TEST_F(Colour, GreyStepsAndColourBarsHaveTheirCodes) {
  EXPECT_NEAR(toward(pattern(display::Pattern::grey), -30 + 60 * 2.5 / 11, 0).g, 51, 1);
  const Picture bars = pattern(display::Pattern::bars);
  EXPECT_EQ(toward(bars, -19, 0), glm::u8vec4(191, 191, 0, 255));
  EXPECT_EQ(toward(bars, 19, 0), glm::u8vec4(0, 0, 191, 255));
}

TEST_F(Colour, TheSweepMovesSixtyDegreesASecond) {
  const Picture later = pattern(display::Pattern::sweep, "", 7.25);
  EXPECT_GT(toward(later, 15, 0).r, 200);
  EXPECT_LT(toward(later, 0, 0).r, 40);
}

TEST_F(Colour, TheEyeCheckAndTheNamesAreLettered) {
  const auto white = [](glm::ivec3 c) { return c.r > 200 && c.g > 200 && c.b > 200; };
  const auto words_above_horizon = [&](const char* eye) {
    return count_pixels(cropped(pattern(display::Pattern::eyes, eye), {0, 330}, {1440, 28}), white);
  };
  EXPECT_GT(words_above_horizon("eye = 'left'"), 1000U);
  EXPECT_EQ(words_above_horizon("eye = 'right'"), 0U);
  EXPECT_GT(count_pixels(cropped(pattern(display::Pattern::names), {620, 200}, {200, 160}), white),
            1000U);
}

TEST_F(Colour, APatternLiesOnTheScreenSoBothEyesSeeItInOnePlace) {
  const std::string wall =
      "type = 'wall'\nsize = [400, 100]\nstereo = 'side_by_side'\nlower_left = [-1, -1, "
      "-1]\nlower_right = [1, -1, -1]\nupper_left = [-1, 1, -1]\n";
  for (const char* more : {"", "omnidirectional = true"}) {
    display::Output output(output_with(wall + more), 0);
    output.draw(display::Pattern::grid, 0);
    const Picture both = output.read_picture();
    EXPECT_GT(count_colours(both), 20U);
    EXPECT_EQ(pixels_differing(cropped(both, {0, 0}, {200, 100}),
                               cropped(both, {200, 0}, {200, 100}), 30),
              0U);
  }
}

}  // namespace
}  // namespace cupola::test
