#include "cupola/display/probe.hpp"

#include "display/painting.hpp"
#include "support/reference_optics.hpp"

namespace cupola::test {
namespace {

using glm::dvec3;

class Stereo : public Painting {
 protected:
  /// The top left 2x2 pixels, and the bottom right one, as L and R.
  std::string eyes_of(const std::string& keys, std::size_t page = 0) const {
    const Picture picture = paint(output_with(flat + keys), {1, 0, 0}, {0, 1, 0}).at(page);
    std::string eyes;
    for (const glm::ivec2 at : {glm::ivec2(0, 0), {1, 0}, {0, 1}, {1, 1}, {63, 31}})
      eyes += picture.at(at.x, at.y).r == 255 ? 'L' : picture.at(at.x, at.y).g == 255 ? 'R' : '-';
    return eyes;
  }
};

TEST_F(Stereo, EachPackingPutsTheLeftEyeFirstUnlessSwapped) {
  EXPECT_EQ(eyes_of("stereo = 'rows'"), "LLRRR");
  EXPECT_EQ(eyes_of("stereo = 'columns'"), "LRLRR");
  EXPECT_EQ(eyes_of("stereo = 'checkerboard'"), "LRRLL");
  EXPECT_EQ(eyes_of("stereo = 'side_by_side'"), "LLLLR");
  EXPECT_EQ(eyes_of("stereo = 'top_bottom'\nswap_eyes = true"), "RRRRL");
  EXPECT_EQ(eyes_of("stereo = 'rows'\nswap_eyes = true"), "RRLLL");
  EXPECT_EQ(eyes_of("stereo = 'quad_buffer'", 0), "LLLLL");
  EXPECT_EQ(eyes_of("stereo = 'quad_buffer'", 1), "RRRRR");
  EXPECT_EQ(eyes_of("eye = 'right'"), "RRRRR");
}

TEST_F(Stereo, APlainAnaglyphTakesRedFromTheLeftEye) {
  EXPECT_THAT(
      paint(output_with(flat + "stereo = 'anaglyph'"), {0.1, 0.2, 0.3}, {0.4, 0.5, 0.6})[0].at(9,
                                                                                               9),
      Shows(0.1, 0.5, 0.6));
}

TEST_F(Stereo, DuboissAnaglyphKeepsGreyNeutralAndShowsGreenToBothEyes) {
  const display::Rig rig =
      output_with("type = 'fisheye'\nsize = [64, 64]\nstereo = 'anaglyph_dubois'");
  EXPECT_THAT(paint(rig, glm::vec3(0.5), glm::vec3(0.5))[0].at(30, 30), Shows(0.5, 0.5, 0.5));
  EXPECT_THAT(paint(rig, {0, 1, 0}, {0, 1, 0})[0].at(30, 30),
              Shows(0.449 - 0.032, 0.761 - 0.062, 0));
}

TEST_F(Stereo, TheProjectorsOfAPassivePairDoNotDimEachOther) {
  std::string text = "screen = [{ name = 's', shape = 'sphere', radius = 3, aperture = 360 }]\n";
  for (const char* eye : {"left", "right"}) {
    text +=
        replaced(replaced("[[output]]\nname = '?'\neye = '?'\n", "?", eye), "?", eye) +
        "type = 'projector'\nscreen = 's'\nsize = [9, 9]\nposition = [0, 0, 0]\nthrow_ratio = 1\n";
  }
  const display::Measurement right = display::probe(read("rig.toml", text), 1).front();
  EXPECT_EQ(right.blend.at(4, 4).r, 1);
  EXPECT_LT(glm::distance(dvec3(right.rays.at(4, 4)), glm::normalize(dvec3(-0.032, 0, -3))), 1e-3);
}

TEST_F(Stereo, ViewportsShareAWindowAndLeaveTheRestBlack) {
  const display::Measurement measured = display::probe(output_with(R"(size = [100, 60]
      stereo = 'side_by_side'
      viewport = [{ type = 'frustum', horizontal = 90, origin = [0, 0], size = [42, 21] },
                  { type = 'fisheye', origin = [58, 19], size = [42, 41], flip = 'horizontal', tilt = 90 }])"),
                                                       0)
                                            .front();
  for (const int half : {0, 50}) {
    EXPECT_THAT(dvec3(measured.rays.at(half + 10, 10)), IsToward(dvec3(0, 0, -1)));
    EXPECT_LT(measured.rays.at(half + 46, 39).x, -0.8);
    EXPECT_EQ(measured.rays.at(half + 25, 30), glm::vec3(0));
  }
}

TEST_F(Stereo, AViewerBendsEachEyesRaysAboutItsOwnLensAndTurnsWithTheHead) {
  const display::Measurement measured =
      display::probe(output_with("type = 'viewer'\nsize = [400, 240]\nhorizontal = 70\ndistortion "
                                 "= [0.2, 0.1]\nlens_separation = 0.45\n"
                                 "[viewer]\norientation = [30, 10, 0]"),
                     0)
          .front();
  for (int i = 0; i < 400 * 240; i += 37) {
    const glm::ivec2 pixel(i % 400, i / 400);
    // The lenses lie 180 pixels apart about the middle. A radius of 1 is 100 pixels.
    const glm::dvec2 p = (glm::dvec2(pixel) + 0.5 - glm::dvec2(pixel.x < 200 ? 110 : 290, 120)) /
                         glm::dvec2(100, -100);
    const double r2 = glm::dot(p, p);
    const dvec3 expected(p * std::tan(glm::radians(35.0)) * (1 + 0.2 * r2 + 0.1 * r2 * r2), -1);
    ASSERT_LT(glm::distance(dvec3(measured.rays.at(pixel.x, pixel.y)),
                            glm::normalize(reference_rotation(30, 10, 0) * expected)),
              4e-4);
  }
}

}  // namespace
}  // namespace cupola::test
