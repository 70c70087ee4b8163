#include <csignal>
#include <memory>

#include <fmt/core.h>

#include "end_to_end/show.hpp"

// Last, because Xlib defines macros such as None and Bool.
// clang-format off
#include <X11/Xlib.h>
#include <X11/Xutil.h>
// clang-format on

namespace cupola::test {
namespace {

using testing::HasSubstr;

/// Real windows on an X server of the test's own.
class Windows : public Show {
 protected:
  void SetUp() override {
    ASSERT_TRUE(eventually([&] { return server_.out().ends_with('\n'); })) << "Xvfb did not start";
    display_name_ = ':' + std::to_string(std::stoi(server_.out()));
  }

  /// Lets the server remove its socket.
  void TearDown() override {
    kill(server_.pid(), SIGTERM);
    server_.wait();
  }

  Words on_display() const { return {"DISPLAY=" + display_name_}; }

  std::string tool(const Words& command) const { return Process(command, on_display()).wait().out; }

  Picture screenshot() const {
    const std::unique_ptr<Display, int (*)(Display*)> x(XOpenDisplay(display_name_.c_str()),
                                                        XCloseDisplay);
    XImage* image =
        XGetImage(x.get(), XDefaultRootWindow(x.get()), 0, 0, 800, 600, AllPlanes, ZPixmap);
    Picture picture({800, 600}, glm::u8vec4(0));
    for (int i = 0; i < 800 * 600; ++i) {
      const unsigned long rgb = XGetPixel(image, i % 800, i / 800);
      picture.at(i % 800, i / 800) = {rgb >> 16, rgb >> 8, rgb, 255};
    }
    XDestroyImage(image);
    return picture;
  }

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
  Process server_{
      {"Xvfb", "-displayfd", "1", "-screen", "0", "800x600x24", "-nolisten", "tcp", "-noreset"}};
  std::string display_name_;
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
