#include <csignal>
#include <cstring>

#include <fmt/core.h>

#include "console/web.hpp"

namespace cupola::test {
namespace {

TEST(Playback, EveryNodeShowsTheSameFrameThroughSeekPauseLoopAndALateJoin) {
  Troupe troupe(3);
  const Web web;
  troupe.scratch.write(troupe.scene(),
                       film_scene(numbered_film(troupe.scratch / "film.mp4", 45, {"-g", "20"})));
  const auto start = [&](std::size_t node, const Words& more) {
    troupe.start(node,
                 more + Words{"--capture", troupe.scratch / "out", "--console", web.address()});
  };
  const auto shows = [&](const std::string& output, int number) {
    return web.shows(output, [&](const Picture& picture) { return number_in(picture) == number; });
  };
  start(0, {"--scene", troupe.scene()});
  start(1, {});
  ASSERT_TRUE(troupe.in_lock({0, 1}));
  ASSERT_TRUE(web.comes_to("/leader", "a"));
  for (const int frame : {38, 7, 45 * 20 + 21}) {
    web.post("/api/command", json{{"transport", "pause"}, {"seek", frame / 30.0}}.dump());
    EXPECT_TRUE(shows("a", frame % 45));
    EXPECT_TRUE(shows("b", frame % 45));
  }
  web.post("/api/command", R"({"transport": "play"})");
  start(2, {});
  ASSERT_TRUE(troupe.all_in_lock());
  ASSERT_TRUE(web.shows("c", [](const Picture& picture) { return number_in(picture) >= 0; }));
  ASSERT_TRUE(eventually([&] { return web.status().at("show_time") > 33.0; }));

  // Each is stopped in full flight, and has drawn the frame that its last state asks for.
  troupe.signal(0, SIGINT);
  for (std::size_t node = 0; node < 3; ++node) ASSERT_EQ(troupe[node].wait().status, 0);
  const double time_s = statistics(troupe.scratch / "stats/a.jsonl").back().at("show_time");
  const int shown = number_in(read_png(troupe.scratch / "out/a.png"));
  EXPECT_THAT((shown - static_cast<int>(time_s * 30 + 0.01) % 45 + 45) % 45, testing::AnyOf(0, 1));
  EXPECT_EQ(number_in(read_png(troupe.scratch / "out/b.png")), shown);
  EXPECT_EQ(number_in(read_png(troupe.scratch / "out/c.png")), shown);
  EXPECT_EQ(troupe.inconsistency(), "");
}

TEST(Playback, ABareFilmIsSentToTheNodesAndOneThatIsMissingIsBlack) {
  const Troupe troupe(2);
  const auto run = [&](const fs::path& film) {
    return run_cupola({"run", troupe.rig(), "--scene", film, "--layout=panel", "--headless",
                       "--fixed-step", "--frames=101", "--capture", troupe.scratch / "out"});
  };
  ASSERT_EQ(run(numbered_film(troupe.scratch / "show.mp4", 45)).status, 0);
  for (const char* file : {"out/a.png", "out/b.png"})
    EXPECT_EQ(number_in(read_png(troupe.scratch / file)), 5);
  const Outcome outcome = run(troupe.scratch / "gone.mp4");
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.err,
              testing::HasSubstr("gone.mp4: there is no such file. It is shown as black."));
  EXPECT_EQ(number_in(read_png(troupe.scratch / "out/b.png")), -1);
}

TEST(Playback, SoundIsHeardThroughPulseAudioFromTheOneNodeThatHasIt) {
  Troupe troupe(2);
  const Scratch& scratch = troupe.scratch;
  const std::string socket = scratch / "pulse";
  const Words environment{"PULSE_SERVER=unix:" + socket,
                          "PULSE_RUNTIME_PATH=" + (scratch / "run").string(),
                          "HOME=" + (scratch / "").string()};
  const Process server({"pulseaudio", "-n", "--exit-idle-time=-1", "--use-pid-file=no", "-L",
                        "module-null-sink rate=48000 norewinds=1", "-L",
                        "module-native-protocol-unix auth-anonymous=1 socket=" + socket},
                       environment);
  ASSERT_TRUE(eventually([&] { return fs::exists(socket); }));
  numbered_film(scratch / "film.mp4", 60, {"-f", "lavfi", "-i", "sine=1000:d=2"});
  scratch.write(troupe.rig(),
                "sound = { node = 'b', device = 'pulse' }\n" + contents(troupe.rig()));
  const Process listener(
      {"parec", "--format=s16le", "--channels=1", "--rate=48000", "--latency-msec=20"},
      environment);
  const Process show(cupola({"run", troupe.rig(), "--scene", scratch / "film.mp4", "--headless"}),
                     environment);
  // The last tenth of a second has a hundred waves.
  EXPECT_TRUE(eventually([&] {
    const std::string heard = listener.out();
    std::array<std::int16_t, 4800> samples{};
    if (heard.size() < sizeof(samples)) return false;
    std::memcpy(samples.data(), &heard[(heard.size() - sizeof(samples)) & ~std::size_t{1}],
                sizeof(samples));
    int waves = 0;
    for (std::size_t i = 1; i < samples.size(); ++i)
      waves += samples[i - 1] < 0 && samples[i] >= 0 ? 1 : 0;
    return waves == 100 && std::ranges::max(samples) > 2000;
  })) << show.err();
  const std::string players = Process({"pactl", "list", "sink-inputs"}, environment).wait().out;
  EXPECT_THAT(players,
              testing::HasSubstr(fmt::format("application.process.id = \"{}\"", show.node("b"))));
  EXPECT_EQ(players.rfind("Sink Input #"), 0U);
  kill(server.pid(), SIGKILL);
  EXPECT_TRUE(show.logs("there is no sound"));
  EXPECT_TRUE(is_alive(show.node("b")));
}

}  // namespace
}  // namespace cupola::test
