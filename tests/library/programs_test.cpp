// The examples, and what is installed, as real processes.

#include <csignal>

#include <fmt/core.h>

#include "cupola/display/rig_check.hpp"
#include "cupola/display/starter.hpp"

#include "end_to_end/show.hpp"
#include "support/troupe.hpp"

namespace cupola::test {
namespace {

using testing::HasSubstr;

class Programs : public Show {
 protected:
  static std::string succeed(const Words& command) {
    const Outcome outcome = Process(command).wait();
    EXPECT_EQ(outcome.status, 0) << command.front() << '\n' << outcome.out << outcome.err;
    return outcome.out;
  }
};

TEST_F(Programs, TheMinimalExampleIsShortAndOutlivesItsLeader) {
  EXPECT_LT(std::ranges::count(contents(project_file("tools/examples/minimal.cpp")), '\n'), 60);
  Troupe troupe(3);
  troupe.scratch.write(troupe.rig(), "cluster.node_timeout = 5\n" + contents(troupe.rig()));
  troupe.program = example("minimal");
  const Words capturing{"--capture", scratch / "out"};
  for (std::size_t node = 0; node < 3; ++node) troupe.start(node, capturing);
  ASSERT_TRUE(troupe.all_in_lock()) << troupe[0].err();
  troupe.signal(0, SIGKILL);
  ASSERT_TRUE(troupe.in_lock({1, 2}));
  troupe.start(0, capturing);
  ASSERT_TRUE(troupe.all_in_lock());
  troupe.signal(1, SIGINT);
  for (std::size_t node = 0; node < 3; ++node) EXPECT_EQ(troupe[node].wait().status, 0);
  EXPECT_EQ(troupe.inconsistency(), "");
  const Picture late = read_png(scratch / "out/a.png");
  EXPECT_GT(count_colours(late), 20U);
  EXPECT_EQ(pixels_differing(late, read_png(scratch / "out/c.png")), 0U);
}

TEST_F(Programs, TheFlockFliesAndItsRecordingReplaysWithoutIt) {
  const Words small{"desktop", "--scale=0.25", "--headless", "--fixed-step", "--quality=low"};
  succeed(Words{example("flock"), "run", "--frames=3", "--record", scratch / "flock.rec", "--stats",
                scratch / "flown", "--capture", scratch / "flown"} +
          small);
  run(Words{"replay", scratch / "flock.rec", "--capture", scratch / "replayed"} + small);
  const auto lines = statistics(scratch / "flown/main.jsonl");
  ASSERT_EQ(lines.size(), 3U);
  EXPECT_NE(lines[1].at("state"), lines[2].at("state"));
  const Picture flown = read_png(scratch / "flown/desktop.png");
  const auto is_not_blue = [](glm::ivec3 c) { return c.b - c.r < 30; };
  EXPECT_GT(count_pixels(cropped(flown, {0, 0}, {320, 70}), is_not_blue), 200U) << "in the sky";
  EXPECT_EQ(pixels_differing(flown, read_png(scratch / "replayed/desktop.png")), 0U);
}

TEST_F(Programs, TheVolumeOnFiveProjectorsIsThePictureThatOneDomeMasterShows) {
  const fs::path master = scratch.write(
      "master.toml", "output = [{ name = 'o', type = 'fisheye', size = [200, 200], tilt = 25 }]");
  for (const Words& rig : {Words{"dome5", "--scale=0.15", "--out", scratch / "five.png"},
                           Words{master, "--out", scratch / "one.png"}})
    succeed(Words{example("volume"), "preview", "--size=128"} + rig);
  const Picture five = cropped(read_png(scratch / "five.png"), {24, 24}, {80, 80});
  EXPECT_GT(count_colours(five), 1000U);
  EXPECT_LT(pixels_differing(five, cropped(read_png(scratch / "one.png"), {24, 24}, {80, 80}), 8),
            64U);
}

TEST_F(Programs, AnInstalledTreeCanBeMovedRunAndBuiltAgainst) {
  const fs::path build = fs::path(CUPOLA_PROGRAM).parent_path().parent_path();
  succeed({"cmake", "--install", build, "--prefix", scratch / "first"});
  const fs::path prefix = scratch / "moved";
  fs::rename(scratch / "first", prefix);
  EXPECT_THAT(succeed({prefix / "bin/cupola", "check", "dome5"}),
              HasSubstr(prefix / "share/cupola/configs/rigs/dome5.toml"));
  for (const fs::directory_entry& header : fs::recursive_directory_iterator(prefix / "include")) {
    if (fs::is_directory(header)) continue;
    EXPECT_THAT(contents(header),
                Not(testing::ContainsRegex("include <(asio|GL|assimp|spdlog|fmt)")))
        << header;
  }
  EXPECT_THAT(contents(prefix / "share/man/man1/cupola.1"), HasSubstr("\\-\\-fixed\\-step"));
  const auto completions = [&](const std::string& words) {
    const char* script =
        "source $0; COMP_WORDS=($1); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _cupola; echo "
        "${COMPREPLY[*]}";
    return succeed(
        {"bash", "-c", script, prefix / "share/bash-completion/completions/cupola", words});
  };
  EXPECT_EQ(completions("cupola pre"), "preview\n");
  EXPECT_EQ(completions("cupola run three"), "three-monitors\n");
  EXPECT_EQ(completions("cupola run dome5 --fix"), "--fixed-step\n");
  EXPECT_EQ(completions("cupola run dome5 --quality me"), "medium\n");

  succeed({"cmake", "-GNinja", "-S", project_file("tests/library/consumer"), "-B", scratch / "own",
           "-DCMAKE_PREFIX_PATH=" + prefix.string()});
  succeed({"cmake", "--build", scratch / "own"});
  succeed({scratch / "own/consumer", "desktop", scratch / "out"});
  EXPECT_THAT(read_png(scratch / "out/desktop.png").at(640, 360), Shows(1, 0, 0));
}

TEST_F(Programs, VersionNamesTheFeaturesAndAMisspeltNameItsNeighbour) {
  EXPECT_THAT(run_cupola({"--version"}).out,
              testing::MatchesRegex("cupola [0-9.]+\n(with(out)? [A-Za-z]+: [^\n]+\n){4}"));
  const Outcome outcome = run_cupola({"check", "dome5", "--scene", "planetarum"});
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr(R"(Did you mean "planetarium"?)"));
}

TEST(Init, EveryNumberOfProjectorsLightsTheWholeDome) {
  for (int count = 1; count <= display::max_starter_projectors; ++count) {
    const display::Rig rig = display::parse_rig(
        display::starter_rig(display::DomePlan{
            0.5 * count, count, 7.0 * (count % 5), {1920, count % 2 == 0 ? 1080 : 1200}}),
        "rig.toml");
    EXPECT_EQ(std::ssize(rig.outputs), count);
    EXPECT_THAT(display::warnings_for(rig), testing::IsEmpty()) << count;
  }
}

TEST_F(Programs, InitWritesAWallThatChecksAndKeepsAnotherRig) {
  const fs::path file = scratch / "wall.toml";
  run({"init", file, "--rows=2", "--columns=3", "--diagonal=50", "--size=400x300"});
  const auto report = nlohmann::json::parse(run_cupola({"check", file, "--json"}).out);
  EXPECT_EQ(report.at("warnings").size(), 0U);
  EXPECT_EQ(report.at("outputs").size(), 6U);
  const std::string text = contents(file);
  EXPECT_THAT(text, HasSubstr("panel = [1.0160, 0.7620]"));
  for (const Words& refused :
       {Words{"--radius=3"}, Words{"--force"}, Words{"--force", "--radius=3", "--rows=2"},
        Words{"--force", "--projectors=25"}}) {
    EXPECT_EQ(run_cupola(Words{"init", file} + refused).status, 2);
    EXPECT_EQ(contents(file), text);
  }
}

}  // namespace
}  // namespace cupola::test
