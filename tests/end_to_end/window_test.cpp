#include <csignal>

#include <fmt/core.h>

#include "end_to_end/show.hpp"
#include "support/x_server.hpp"

namespace cupola::test {
namespace {

using testing::HasSubstr;

/// Real windows on an X server of the test's own.
class Windows : public Show {
 protected:
  Words on_display() const { return {"DISPLAY=" + server_.name()}; }

  std::string tool(const Words& command) const { return Process(command, on_display()).wait().out; }

  Picture screenshot() const { return server_.screenshot(); }

  static std::string wall(const std::string& name, glm::ivec2 size, const std::string& window,
                          int x = 0) {
    return fmt::format(
        "[[output]]\nname = '{}'\ntype = 'wall'\nsize = [{}, {}]\nwindow = {{ {} }}\n"
        "lower_left = [{}, -1, -1]\nlower_right = [{}, -1, -1]\nupper_left = [{}, 1, -1]\n",
        name, size.x, size.y, window, x - 1, x + 1, x - 1);
  }

  /// A world that stands still, so that every frame is the same until somebody flies.
  Words command_for(const std::string& rig) const {
    const fs::path scene = scratch.write(
        "still.toml", replaced(replaced(contents(light_scene()), "camera.path = 'orbit'", ""),
                               "path = 'orbit',", ""));
    return cupola({"run", scratch.write("rig.toml", with_free_ports(rig)), "--scene", scene,
                   "--verbose", "--stats", scratch / "stats", "--capture", scratch / "out"});
  }

  void focus(const std::string& name) const {
    tool({"xdotool", "search", "--name", name + " - Cupola", "windowfocus", "--sync"});
  }

  Outcome escape_from(Process& show, const std::string& window) const {
    focus(window);
    tool({"xdotool", "key", "Escape"});
    Outcome outcome = show.wait();
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return outcome;
  }

 private:
  XServer server_{{800, 600}};
};

TEST_F(Windows, EachShowsItsOutputWhereTheRigSaysAndOnlyOneWaitsForVsync) {
  Process show(command_for(wall("a", {200, 150}, "position = [30, 40], vsync = false") +
                           wall("b", {160, 120},
                                "position = [300, 250], monitor = 0, borderless = true", 2) +
                           wall("c", {100, 100}, "position = [600, 20], monitor = 'screen'", -2)),
               on_display());
  ASSERT_TRUE(has_presented("main", 3));
  const Picture screen = screenshot();
  EXPECT_THAT(tool({"xprop", "-name", "b - Cupola", "_MOTIF_WM_HINTS"}),
              HasSubstr("0x2, 0x0, 0x0,"));
  EXPECT_THAT(tool({"xprop", "-name", "a - Cupola", "_MOTIF_WM_HINTS"}),
              testing::Not(HasSubstr("0x2, 0x0, 0x0,")));
  const Outcome outcome = escape_from(show, "a");

  for (const auto& [name, corner] :
       {std::pair("a.png", glm::ivec2(30, 40)), {"b.png", {300, 250}}, {"c.png", {600, 20}}}) {
    const Picture capture = read_png(scratch / "out" / name);
    EXPECT_GT(count_colours(capture), 20U);
    EXPECT_EQ(pixels_differing(cropped(screen, corner, capture.size), capture), 0U) << name;
  }
  EXPECT_THAT(outcome.err,
              testing::AllOf(HasSubstr(R"("a" swaps at once)"), HasSubstr(R"("b" swaps on vsync)"),
                             HasSubstr(R"("c" swaps at once)")));
}

TEST_F(Windows, FullscreenCoversTheMonitor) {
  Process show(command_for(wall("a", {800, 600}, "fullscreen = true, position = [50, 50]")),
               on_display());
  ASSERT_TRUE(has_presented("main", 3));
  const Picture screen = screenshot();
  escape_from(show, "a");
  EXPECT_EQ(pixels_differing(screen, read_png(scratch / "out/a.png")), 0U);
}

TEST_F(Windows, KeysAndMouseAtTheLeaderFlyTheFollowerAndEscapeAtAFollowerStopsBoth) {
  const std::string nodes =
      "node = [{ name = 'one', address = \"127.0.0.1:1\" }, { name = 'two', address = "
      "\"127.0.0.1:1\" }]\n";
  Process show(command_for(nodes + wall("a", {200, 200}, "position = [0, 0]") +
                           wall("b", {200, 200}, "position = [300, 0]") + "node = 'two'"),
               on_display());
  ASSERT_TRUE(has_presented("two", 3));
  const auto follower = [&] { return cropped(screenshot(), {300, 0}, {200, 200}); };
  const Picture at_rest = follower();
  focus("a");
  for (const Words& gesture :
       {Words{"keydown", "w", "sleep", "0.2", "keyup", "w"},
        {"mousemove", "50", "50", "mousedown", "1", "mousemove", "150", "90", "mouseup", "1"}}) {
    tool(Words{"xdotool"} + gesture);
    EXPECT_TRUE(eventually([&] { return pixels_differing(follower(), at_rest) > 1000; }))
        << gesture[0];
    tool({"xdotool", "key", "Home"});
    EXPECT_TRUE(eventually([&] { return follower() == at_rest; }));
  }
  escape_from(show, "b");
}

TEST_F(Windows, AnEditOfTheRigMovesAWindowAndOneThatCannotBeShownIsDeclined) {
  Process show(command_for(wall("a", {200, 150}, "position = [0, 0]")), on_display());
  ASSERT_TRUE(has_presented("main", 3));
  scratch.write("rig.toml", wall("a", {200, 150}, "monitor = 'DP-9'"));
  ASSERT_TRUE(show.logs("asks for monitor \"DP-9\""));
  scratch.write("rig.toml", wall("a", {240, 160}, "position = [400, 300]"));
  ASSERT_TRUE(show.logs("the edit is on show"));
  ASSERT_TRUE(has_presented("main", statistics(scratch / "stats/main.jsonl").size() + 3));
  const Picture screen = screenshot();
  escape_from(show, "a");
  const Picture capture = read_png(scratch / "out/a.png");
  EXPECT_GT(count_colours(capture), 20U);
  EXPECT_EQ(pixels_differing(cropped(screen, {400, 300}, {240, 160}), capture), 0U);
}

TEST_F(Windows, TheDoctorListsMonitorsAndMissesOneThatTheRigNames) {
  const fs::path rig = scratch.write("rig.toml", wall("a", {64, 64}, "monitor = 'DP-9'"));
  const Outcome outcome = run_cupola({"doctor", rig}, on_display());
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.out, testing::AllOf(HasSubstr("main: NOT READY"), HasSubstr("OpenGL 4.5"),
                                          HasSubstr(R"(monitor "screen", 800x600)"),
                                          HasSubstr(R"(asks for monitor "DP-9")")));
}

TEST_F(Windows, AMissingMonitorIsNamedBesideThoseThatThereAre) {
  const Outcome outcome =
      Process(command_for(wall("a", {64, 64}, "monitor = 'DP-9'")), on_display()).wait();
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("rig.toml:5: output \"a\" asks for monitor \"DP-9\", which is "
                                     "not connected.\n  Connected: 0 \"screen\"."));
}

TEST_F(Windows, QuadBufferStereoOnADriverWithoutItSaysSo) {
  const Outcome outcome =
      Process(command_for(wall("a", {64, 64}, "") + "stereo = 'quad_buffer'"), on_display()).wait();
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(
      outcome.err,
      HasSubstr(
          R"(rig.toml:1: output "a" asks for quad-buffer stereo, which this OpenGL driver does not offer)"));
}

TEST_F(Windows, NoOpenGl45SaysWhatThereIs) {
  const Outcome outcome = Process(command_for(wall("a", {64, 64}, "")),
                                  on_display() + Words{"MESA_GL_VERSION_OVERRIDE=3.3"})
                              .wait();
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, testing::ContainsRegex("needs OpenGL 4.5.*offers 3.3"));
}

}  // namespace
}  // namespace cupola::test
