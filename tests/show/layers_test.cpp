#include <numbers>

#include "media/mixer.hpp"
#include "show/screening.hpp"
#include "support/films.hpp"

namespace cupola::test {
namespace {

using std::numbers::pi;
using testing::HasSubstr;

glm::dvec3 direction_at(int x, int y, glm::ivec2 size) {
  const double longitude = ((x + 0.5) / size.x - 0.5) * 2 * pi;
  const double latitude = (0.5 - (y + 0.5) / size.y) * pi;
  return {std::cos(latitude) * std::sin(longitude), std::sin(latitude),
          -std::cos(latitude) * std::cos(longitude)};
}

class Layers : public testing::Test {
 protected:
  /// An equirectangular picture whose colours are its directions.
  fs::path directions() const {
    Picture picture({512, 256}, {});
    for (int i = 0; i < 512 * 256; ++i)
      picture.at(i % 512, i / 512) = {direction_at(i % 512, i / 512, picture.size) * 127.0 + 128.0,
                                      255};
    display::write_png(scratch / "all.png", picture);
    return scratch / "all.png";
  }

  static Picture bare(const display::Rig& rig, const fs::path& file,
                      std::optional<runtime::Layout> layout = {}) {
    runtime::ViewOptions view;
    view.layout = layout;
    return runtime::render_outputs(rig, runtime::read_scene(file), view).front();
  }

  Scratch scratch;
};

TEST_F(Layers, EachLayoutThatFfmpegMakesIsGuessedAndShowsEveryDirectionInItsPlace) {
  const fs::path all = directions();
  const auto made = [&](const char* name, const std::string& filter) {
    ffmpeg({"-i", all, "-vf", filter, scratch / name});
    return scratch / name;
  };
  const display::Rig rig = one_output("type = 'equirectangular', size = [128, 64]");
  for (const fs::path& file :
       {all, made("rows.png", "v360=e:c3x2"), made("strip.png", "v360=e:c6x1"),
        made("cross.png",
             "v360=e:c6x1:w=768:h=128,split=6[a][b][c][d][e][f];"
             "[a]crop=128:128:0[r];[b]crop=128:128:128[l];[c]crop=128:128:256[u];[d]crop=128:128:"
             "384[n];[e]crop=128:128:512[o];[f]crop=128:128:640[k];"
             "[r][l][u][n][o][k]xstack=6:layout=256_128|0_128|128_0|128_256|128_128|384_128:fill="
             "black"),
        made("dome.png", "v360=e:fisheye:pitch=90:h_fov=180:v_fov=180:w=256:h=256")}) {
    const Picture seen = bare(
        rig, file, file.stem() == "cross" ? std::optional(runtime::Layout::cube) : std::nullopt);
    double worst = 0;
    for (int i = 0; i < 128 * 64; ++i) {
      const glm::dvec3 direction = direction_at(i % 128, i / 128, seen.size);
      const bool is_dark = file.stem() == "dome" && direction.y < 0;
      if (file.stem() == "dome" && std::abs(direction.y) < 0.08) continue;
      worst = std::max(worst, glm::distance(glm::dvec3(seen.at(i % 128, i / 128)),
                                            is_dark ? glm::dvec3(0) : direction * 127.0 + 127.5));
    }
    EXPECT_LT(worst, 4) << file;
  }
}

TEST_F(Layers, ADomeMasterLiesOnATiltedDomeAsItIs) {
  ffmpeg({"-i", directions(), "-vf", "scale=128:128", scratch / "master.png"});
  const Picture master = read_png(scratch / "master.png");
  const Picture seen =
      bare(one_output("type = 'fisheye', size = [128, 128], tilt = 27"), scratch / "master.png");
  EXPECT_EQ(
      pixels_differing(cropped(seen, {20, 20}, {88, 88}), cropped(master, {20, 20}, {88, 88}), 1),
      0U);
}

TEST_F(Layers, EachEyeSeesItsOwnHalfOfAStereoPanorama) {
  const display::Rig rig =
      one_output("type = 'frustum', horizontal = 90, size = [64, 32], stereo = 'side_by_side'");
  for (const std::string stack : {"hstack", "vstack"}) {
    ffmpeg({"-filter_complex",
            "color=red:128x64,format=rgb24[a];color=blue:128x64,format=rgb24[b];[a][b]" + stack,
            "-frames:v", "1", scratch / "pair.png"});
    const Picture seen =
        bare(rig, scratch / "pair.png",
             stack == "vstack" ? std::optional(runtime::Layout::equirectangular) : std::nullopt);
    EXPECT_THAT(seen.at(16, 16), Shows(1, 0, 0));
    EXPECT_THAT(seen.at(48, 16), Shows(0, 0, 1));
  }
}

TEST_F(Layers, APanelIsWhereItsAnglesSayAndAsWide) {
  display::write_png(scratch / "white.png", {{200, 100}, glm::u8vec4(255)});
  const Picture seen =
      draw(one_output(
               "type = 'frustum', horizontal = 90, size = [200, 200], orientation = [120, 35, 0]"),
           "overlay = [{ file = 'white.png', azimuth = 120, elevation = 35, size = 40 }]",
           scratch / "scene.toml");
  EXPECT_LT(glm::distance(centre_of_light(seen).value(), glm::dvec2(100)), 0.05);
  EXPECT_NEAR(total_light(seen).r, std::pow(200 * std::tan(glm::radians(20.0)), 2) / 2, 8);
}

TEST_F(Layers, AFilmsColoursAreThoseThatWentIn) {
  for (const Words& options :
       {Words{"-vf", "scale=out_color_matrix=bt709", "-colorspace", "bt709", "-pix_fmt", "yuv420p"},
        Words{"-pix_fmt", "yuvj422p"}, Words{"-pix_fmt", "yuv444p10le"},
        Words{"-c:v", "libx264rgb"}}) {
    ffmpeg(Words{"-f", "lavfi", "-i", "color=0xC86432:64x64:d=0.2,format=rgb24"} + options +
           Words{scratch / "a.mkv"});
    EXPECT_LT(glm::distance(glm::dvec3(Screening(film_scene(scratch / "a.mkv")).at(0).at(24, 24)),
                            {200, 100, 50}),
              3.5)
        << options.back();
  }
}

TEST_F(Layers, EveryKindOfFilmShowsTheRightFrameThroughLoopPauseAndSeek) {
  fs::create_directory(scratch / "images");
  numbered_film(scratch / "images/f%d.png", 100);
  const Words with_sound{"-f", "lavfi", "-i", "sine=d=3.4", "-g", "25", "-bf", "3"};
  for (const fs::path& film :
       {numbered_film(scratch / "a.mp4", 100, with_sound),
        numbered_film(scratch / "a.mkv", 100, with_sound),
        numbered_film(scratch / "a.ts", 100, {"-g", "25", "-bf", "2", "-q:v", "2"}),
        scratch / "images", scratch / "images/f%d.png"}) {
    SCOPED_TRACE(film);
    Screening screening(film_scene(film));
    for (int frame = 0; frame < 420; ++frame)
      ASSERT_EQ(number_in(screening.at(frame / 60.0)), frame / 2 % 100);
    EXPECT_EQ(number_in(screening.at(7, "transport = 'pause'")), 10);
    EXPECT_EQ(number_in(screening.at(9)), 10);
    for (const int frame : {99, 0, 26, 24, 25, 1077, 3, 74, 200, 199})
      EXPECT_EQ(number_in(screening.at(9, fmt::format("seek = {}", frame / 30.0))), frame % 100);
    EXPECT_EQ(number_in(screening.at(10, "transport = 'play'")), 99);
    EXPECT_EQ(number_in(screening.at(11)), 29);
    EXPECT_EQ(number_in(screening.at(12, "play = 'film'\nfrom = 2")), 60);
    EXPECT_EQ(number_in(screening.at(12.5, "pause = 'film'")), 75);
    EXPECT_EQ(number_in(screening.at(20)), 75);
    EXPECT_EQ(screening.renderer.trouble(), "");
  }
  EXPECT_EQ(number_in(Screening(film_scene(scratch / "a.mp4", false)).at(500)), 99);
}

TEST_F(Layers, AMissingOrCorruptFileIsBlackWithAMessageAndTheRestGoesOn) {
  const std::string whole = contents(
      numbered_film(scratch / "a.mp4", 120, {"-g", "30", "-qp", "0", "-movflags", "faststart"}));
  for (const fs::path& file :
       {scratch / "gone.mp4", scratch.write("noise.mp4", std::string(5000, 'x')),
        scratch.write("empty.png", ""),
        scratch.write("list.mp4", "ffconcat version 1.0\nfile a.mp4\n")}) {
    Screening screening(film_scene(file) + "[sky]\nzenith = [1, 1, 1]");
    EXPECT_EQ(number_in(screening.at(1)), -1);
    EXPECT_THAT(screening.scene.warnings,
                testing::ElementsAre(testing::AllOf(HasSubstr("scene.toml:3: " + file.string()),
                                                    HasSubstr("shown as black"))));
  }
  Screening cut(film_scene(scratch.write("cut.mp4", whole.substr(0, whole.size() * 3 / 4))));
  EXPECT_EQ(number_in(cut.at(0.5)), 15);
  EXPECT_EQ(number_in(cut.at(3.9)), -1);
  EXPECT_THAT(cut.renderer.trouble(), HasSubstr("cut.mp4"));
  EXPECT_EQ(number_in(cut.at(4.5)), 15);

  std::string holed = whole;
  holed.replace(whole.size() * 6 / 10, 300, 300, '\xAA');
  Screening damaged(film_scene(scratch.write("holed.mp4", holed)));
  int black = 0;
  for (int frame = 0; frame < 120; ++frame)
    black += number_in(damaged.at(frame / 30.0)) == -1 ? 1 : 0;
  EXPECT_GT(black, 0);
  EXPECT_THAT(damaged.renderer.trouble(), HasSubstr("damaged"));
  EXPECT_EQ(number_in(damaged.at(119 / 30.0)), 119);
}

TEST_F(Layers, AFilmComesBackWithItsFileAndIsNotCutShortByItsLongerSound) {
  ffmpeg({"-i", numbered_film(scratch / "short.mp4", 30), "-f", "lavfi", "-i", "sine=d=5",
          scratch / "a.mkv"});
  Screening screening(film_scene(scratch / "a.mkv", false));
  fs::rename(scratch / "a.mkv", scratch / "away");
  EXPECT_EQ(number_in(screening.at(0.5)), -1);
  fs::rename(scratch / "away", scratch / "a.mkv");
  EXPECT_TRUE(eventually([&] { return number_in(screening.at(0.6)) == 18; }));
  EXPECT_EQ(number_in(screening.at(4)), 29);
}

TEST_F(Layers, TextIsAsHighAsAskedAndRunsAsItsScriptDoes) {
  const auto text = [](const std::string& words) {
    return draw(square_wall(200), "overlay = [{ size = 20, text = '" + words + "' }]");
  };
  const double line_px = 200 * std::tan(glm::radians(10.0));
  // A line is 1.25 em, and DejaVu's black square is 0.762 em a side.
  EXPECT_NEAR(std::sqrt(total_light(text("■")).g), 0.762 * line_px / 1.25, 0.5);
  EXPECT_LT(centre_of_light(text("W    .")).value().x, 95);
  EXPECT_GT(centre_of_light(text("ש    י")).value().x, 105);
  EXPECT_THAT(runtime::parse_scene("overlay = [{ text = 'a星' }]", "s.toml").warnings,
              testing::ElementsAre(HasSubstr("U+661F")));
}

TEST_F(Layers, BrightnessAndBlackoutScaleThePicturesCodes) {
  Screening screening("sun.color = [0, 0, 0]\nsky = { zenith = [1, 1, 1], horizon = [1, 1, 1] }");
  const double full = screening.at(0).at(24, 4).g;
  EXPECT_NEAR(screening.at(1, "brightness = 0.4").at(24, 4).g, 0.4 * full, 1);
  (void)screening.at(2, "blackout = true\nfade = 2");
  EXPECT_NEAR(screening.at(3).at(24, 4).g, 0.2 * full, 1);
  EXPECT_EQ(number_in(screening.at(4)), -1);
  EXPECT_NEAR(screening.at(5, "blackout = false").at(24, 4).g, 0.4 * full, 1);
}

// Each sample's value is its own time, so what is heard says where the sound has got to.
TEST_F(Layers, SoundKeepsInStepThroughLoopSeekPauseAndAClockThatDrifts) {
  ffmpeg(
      {"-f", "lavfi", "-i", "aevalsrc=t/4:s=44100:d=2", "-c:a", "pcm_f32le", scratch / "ramp.wav"});
  const runtime::Scene scene =
      runtime::parse_scene("media = [{ file = 'ramp.wav', loop = true }]", scratch / "s.toml");
  runtime::Simulation simulation(scene, {});
  runtime::Mixer mixer(scene.layers, 1);
  std::vector<float> block(480);
  double time_s = 0;
  const auto worst_lag_s = [&](int blocks, double pace, const std::string& command) {
    const runtime::Command change = runtime::parse_change(command, scene);
    const runtime::SceneState state = simulation.step(time_s, {}, {&change, 1});
    double worst_s = 0;
    for (int i = 0; i < blocks; ++i, time_s += 0.01 * pace) {
      mixer.mix(state.show, time_s, block);
      const double wanted_s = std::fmod(state.show.timeline.at(time_s) + 0.005, 2);
      if (i > 0)
        worst_s = std::max(worst_s, std::abs(std::remainder(4 * block[240] - wanted_s, 2)));
    }
    return worst_s;
  };
  EXPECT_LT(worst_lag_s(700, 1, ""), 0.0005);
  EXPECT_LT(worst_lag_s(100, 1, "seek = 1.25"), 0.0005);
  EXPECT_LT(worst_lag_s(6000, 1.001, ""), 0.004);
  worst_lag_s(2, 1, "transport = 'pause'");
  EXPECT_THAT(block, testing::Each(0.0F));
  EXPECT_LT(worst_lag_s(100, 1, "transport = 'play'"), 0.0005);
}

TEST(Sound, KeepsItsPitchWhenItsSampleRateChangesMidway) {
  const Scratch scratch;
  const auto tone = [](const std::string& rate_hz) {
    return ffmpeg({"-f", "lavfi", "-i", "sine=f=1000:d=2:r=" + rate_hz, "-write_xing", "0",
                   "-id3v2_version", "0", "-f", "mp3", "-"});
  };
  runtime::SoundTrack track(scratch.write("a.mp3", tone("48000") + tone("32000")), 1);
  std::vector<float> samples(runtime::sound_rate_hz / 2);
  for (std::int64_t half = 0; half < 6; ++half) track.read(half * std::ssize(samples), samples);
  int crossings = 0;
  for (std::size_t i = 1; i < samples.size(); ++i)
    crossings += (samples[i - 1] < 0) != (samples[i] < 0) ? 1 : 0;
  EXPECT_NEAR(crossings, 1000, 2);
}

TEST_F(Layers, MistakesAreNamedWithTheirLines) {
  for (const auto& [text, message] : std::vector<std::pair<std::string, std::string>>{
           {"[[media]]\nfile = 'a.mp4'\nlayout = 'dome'", R"(s.toml:3: )"},
           {"[[overlay]]\nazimuth = 3", R"(s.toml:1: an overlay needs a "text" or a "file")"},
           {"[[overlay]]\ntext = 'a'\nfont = 'gone.ttf'", "s.toml:3: gone.ttf: cannot read it"},
           {"overlay = [{ text = 'a', name = 'title' }]\n[[cue]]\nat = 1\nshow = 'titel'",
            R"(s.toml:4: no media or overlay is called "titel". Did you mean "title"?)"},
           {"[[cue]]\nat = 1\ntime = '12:00'",
            R"(s.toml:3: "time" needs the scene to have an [earth])"},
           {"[[cue]]\nblackout = true", R"(s.toml:1: a cue needs an "at")"}})
    EXPECT_THAT(error_of([&, &toml = text] { (void)runtime::parse_scene(toml, "s.toml"); }),
                HasSubstr(message));
}

}  // namespace
}  // namespace cupola::test
