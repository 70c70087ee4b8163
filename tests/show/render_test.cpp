#include <csignal>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "support/films.hpp"
#include "support/troupe.hpp"

namespace cupola::test {
namespace {

using testing::HasSubstr;

class Offline : public testing::Test {
 protected:
  Words command(const fs::path& out, const Words& more) const {
    return Words{"render", rig, "--scene", scene, "--out", scratch / out} + more;
  }
  Outcome render(const fs::path& out, const Words& more = {}) const {
    return run_cupola(command(out, more));
  }

  Scratch scratch;
  fs::path rig = scratch.write(
      "rig.toml",
      "output = [{ name = 'o', type = 'frustum', horizontal = 90, size = [96, 96], samples = 1 }]");
  fs::path scene = scratch / "scene.toml";
};

TEST_F(Offline, AFilmHasEveryFrameAndItsSoundAtTheCuesTime) {
  numbered_film(scratch / "in.mp4", 45, {"-f", "lavfi", "-i", "sine=1000:d=1.5"});
  scratch.write(scene, film_scene("in.mp4") + "visible = false\n[[cue]]\nat = 0.5\nplay = 'film'");
  const Outcome outcome = render("show.mp4");
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.err, HasSubstr("##] 60/60"));
  ffmpeg({"-i", scratch / "show.mp4", "-start_number", "0", scratch / "%d.png"});
  for (int frame = 0; frame < 60; ++frame)
    EXPECT_EQ(number_in(read_png(scratch / fmt::format("{}.png", frame))),
              frame < 15 ? -1 : frame - 15);
  EXPECT_FALSE(fs::exists(scratch / "60.png"));
  const std::string sound =
      ffmpeg({"-i", scratch / "show.mp4", "-ac", "1", "-ar", "8000", "-f", "s8", "-"});
  const auto onset =
      std::ranges::find_if(sound, [](signed char sample) { return std::abs(sample) > 6; });
  EXPECT_NEAR(static_cast<double>(onset - sound.begin()) / 8000, 0.5, 0.003);

  EXPECT_THAT(render("show.mp4").err, HasSubstr("--force"));
  EXPECT_THAT(render("in.mp4", {"--force"}).err, HasSubstr("the scene is made from this file"));
  EXPECT_EQ(render("odd.mp4", {"--size=99"}).status, 2);
  EXPECT_EQ(render("big.mp4", {"--size=8194"}).status, 2);
}

TEST_F(Offline, NotEvenForceReplacesARigsMask) {
  display::write_png(scratch / "mask.png", Picture({4, 4}, glm::u8vec4(200)));
  const std::string mask = contents(scratch / "mask.png");
  scratch.write(rig, replaced(contents(rig), "samples = 1", "mask = 'mask.png'"));
  scratch.write(scene, "sky = {}");
  EXPECT_THAT(render("mask.png", {"--force"}).err, HasSubstr("the rig is made from this file"));
  EXPECT_EQ(contents(scratch / "mask.png"), mask);
}

TEST_F(Offline, AnInterruptedSequenceGoesOnAndIsNotMixedWithAnother) {
  scratch.write(scene, film_scene(numbered_film(scratch / "in.mp4", 400)));
  Process first(cupola(command("out/f_####.png", {"--size=192"})));
  ASSERT_TRUE(eventually([&] { return fs::exists(scratch / "out/f_0003.png"); }));
  kill(first.pid(), SIGKILL);
  first.wait();
  ASSERT_FALSE(fs::exists(scratch / "out/f_0399.png"));
  const auto written = fs::last_write_time(scratch / "out/f_0002.png");
  EXPECT_THAT(render("out/f_####.png", {"--size=96"}).err,
              HasSubstr("not from this rig, scene and options"));
  EXPECT_THAT(render("out/f_####.png", {"--size=192"}).err, HasSubstr("were there already"));
  EXPECT_EQ(fs::last_write_time(scratch / "out/f_0002.png"), written);
  for (int frame = 0; frame < 400; ++frame)
    ASSERT_EQ(number_in(read_png(scratch / fmt::format("out/f_{:04}.png", frame))), frame);

  scratch.write("out/f_7.png", "another's");
  EXPECT_EQ(render("out/f_####.png", {"--frames=2", "--force"}).status, 0);
  EXPECT_FALSE(fs::exists(scratch / "out/f_0007.png"));
  EXPECT_TRUE(fs::exists(scratch / "out/f_7.png"));
}

TEST_F(Offline, AnOutputDrawnInPartsIsTheSameAsWhole) {
  scratch.write(scene, std::string(light_scene_text) +
                           "\n[[overlay]]\ntext = 'Seams'\nsize = 30\nelevation = 20");
  scratch.write(rig, R"(
    screen = [{ name = "d", shape = "sphere", radius = 5 }]
    output = [{ name = "wall", type = "frustum", horizontal = 90, size = [200, 120], stereo = "side_by_side" },
              { name = "master", type = "fisheye", size = [200, 200] },
              { name = "a", type = "projector", screen = "d", position = [0, 0, 1], orientation = [0, 30, 0], throw_ratio = 1, size = [160, 100] },
              { name = "b", type = "projector", screen = "d", position = [0, 0, 1], orientation = [30, 30, 0], throw_ratio = 1, size = [160, 100], stereo = "rows" }])");
  ASSERT_EQ(render("whole/still.png").status, 0);
  ASSERT_EQ(render("parts/still.png", {"--part=64"}).status, 0);
  for (const char* output : {"wall", "master", "a", "b"}) {
    const Picture whole = read_png(scratch / "whole" / output / "still.png");
    const Picture parts = read_png(scratch / "parts" / output / "still.png");
    EXPECT_GT(count_colours(whole), 100U);
    // Warped parts have tiles of their own, whose texels lie elsewhere. Means over blocks do not.
    double worst = 0;
    for (int i = 0; i < whole.size.x / 20 * (whole.size.y / 20); ++i) {
      glm::dvec3 difference(0);
      for (int j = 0; j < 400; ++j) {
        const glm::ivec2 at = glm::ivec2(i % (whole.size.x / 20), i / (whole.size.x / 20)) * 20 +
                              glm::ivec2(j % 20, j / 20);
        difference += (glm::dvec3(whole.at(at.x, at.y)) - glm::dvec3(parts.at(at.x, at.y))) / 400.0;
      }
      worst = std::max(worst, glm::length(difference));
    }
    EXPECT_LT(worst, output == std::string("wall") ? 0.2 : 2) << output;
  }
}

}  // namespace
}  // namespace cupola::test
