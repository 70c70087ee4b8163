// The screenshots are left beside the program, to be looked at.

#include <csignal>

#include <fmt/core.h>

#include "console/web.hpp"

namespace cupola::test {
namespace {

using testing::HasSubstr;

const std::string hostile = "<img src=x onerror=document.title=1>";

class Page : public testing::Test {
 protected:
  void SetUp() override {
    scratch.write(rig, with_free_ports(R"(# The operator's own comment.
rate = 20
cluster.node_timeout = 2
screen = [{ name = "dome", shape = "sphere", radius = 5 }]
node = [{ name = "left", address = "127.0.0.1:20401" }, { name = "right", address = "127.0.0.1:20402" }]

[[output]]
name = "p1"
type = "projector"
screen = "dome"
size = [320, 200]
samples = 1
position = [0, 0, 2]  # On the shelf.
orientation = [-15, 30, 0]
throw_ratio = 0.9

[[output]]
name = "p2"
node = "right"
type = "projector"
screen = "dome"
size = [320, 200]
samples = 1
position = [0, 0, 2]
orientation = [15, 30, 0]
throw_ratio = 0.9
)"));
    const fs::path scene = scratch.write("scene.toml", fmt::format(R"(
      earth = {{ origin = [47, 8, 0], time = "12:00" }}
      sun.shadows = false
      terrain.relief = 0
      camera.position = [0, 2, 0]
      overlay = [{{ name = "{0}", text = "Welcome", elevation = 40, size = 12 }}]
      cue = [{{ name = "{0}", hide = "{0}" }}, {{ at = 600, name = "End" }}])",
                                                                   hostile));
    show.emplace(
        cupola({"run", rig, "--scene", scene, "--headless", "--quality=low", "--console",
                web.address(), "--console-token", scratch.write("token", "a-token-for-the-page")}));
    ASSERT_TRUE(web.comes_to("/nodes/1/in_lock", true)) << show->err();
  }

  static void expect_fit_for_the_dark(const Browser& browser, const std::string& name) {
    EXPECT_EQ(browser.evaluate("document.documentElement.scrollWidth <= innerWidth"), true);
    EXPECT_EQ(browser.evaluate("$$('button, input').filter((e) => e.offsetParent && "
                               "Math.min(e.offsetWidth, e.offsetHeight) < 44).length"),
              0);
    EXPECT_EQ(browser.evaluate("performance.getEntriesByType('resource').filter((e) => "
                               "!e.name.includes(location.host)).length"),
              0);
    const Picture shot = browser.screenshot(fs::path(CUPOLA_PROGRAM).replace_filename(name));
    EXPECT_GT(count_pixels(shot, [](glm::ivec3 code) { return code.r + code.g + code.b < 180; }),
              shot.pixels.size() * 8 / 10);
    EXPECT_EQ(browser.errors(), json::array());
  }

  json value_of(const std::string& pointer) const {
    return web.get("/api/projectors").parsed().at(json::json_pointer(pointer));
  }

  Scratch scratch;
  fs::path rig = scratch / "rig.toml";
  Web web{free_port(), {{"Authorization", "Bearer a-token-for-the-page"}}};
  std::string url = "http://" + web.address() + "/#token=a-token-for-the-page";
  std::optional<Process> show;
};

TEST_F(Page, OnATabletItRunsTheShowByTouchAndKeepsNamesAsText) {
  const Browser browser({820, 1180}, true);
  browser.open(url);
  ASSERT_TRUE(
      browser.comes_true("$$('#outputs img').filter((i) => i.naturalWidth > 0).length === 2 && "
                         "$('#coverage').naturalWidth"));
  EXPECT_EQ(browser.evaluate("$('#layers .name').textContent"), hostile);
  browser.press(hostile);
  EXPECT_TRUE(web.comes_to("/layers/0/visible", false));
  browser.press("Pause");
  EXPECT_TRUE(web.comes_to("/playing", false));
  browser.press("End");
  EXPECT_TRUE(web.comes_to("/show_time", 600));
  browser.press("Equatorial grid");
  EXPECT_TRUE(web.comes_to("/earth/equatorial_grid", true));
  browser.drag("$('#solar-time')", {120, 0});
  EXPECT_TRUE(eventually([&] { return web.status().at("earth").at("solar_time") > 15 * 3600; }));
  browser.drag("$('#cloud')");
  EXPECT_TRUE(web.comes_to("/weather/cloud/0/cover", 0.5));
  browser.press("bars");
  EXPECT_TRUE(web.comes_to("/pattern", "bars"));
  browser.press("Blackout");
  EXPECT_TRUE(web.comes_to("/blackout", true));
  EXPECT_EQ(browser.evaluate("document.title + location.hash"), "Cupola console");
  expect_fit_for_the_dark(browser, "console-tablet.png");

  // The page goes on with the next leader, and names the node that is gone.
  kill(show->node("left"), SIGTERM);
  EXPECT_TRUE(
      browser.comes_true("$('.node.lost .name')?.textContent === 'left' && $('#lost').hidden"));
  browser.press("Blackout");
  EXPECT_TRUE(web.comes_to("/blackout", false));
}

TEST_F(Page, OnADesktopItNudgesSolvesUndoesAndSaves) {
  const Browser browser({1440, 900}, false);
  browser.open(url);
  browser.press("Align");
  browser.press("p2");
  browser.press("Coarse");
  browser.press("Yaw +");
  EXPECT_TRUE(eventually([&] {
    return std::abs(value_of("/projectors/1/values/orientation/0").get<double>() - 16) < 1e-9;
  }));
  browser.press("Undo");
  EXPECT_TRUE(eventually([&] { return value_of("/can_undo") == false; }));

  // Markers that are placed now say where the light really lands. The rig is then made wrong.
  browser.press("p1");
  browser.press("Place markers");
  ASSERT_TRUE(browser.comes_true("$$('.marker').length === 12"));
  const auto yellow = [](const Picture& picture) {
    return count_pixels(picture, [](glm::ivec3 c) { return c.g > 100 && c.r > c.b + 50; }) > 0;
  };
  EXPECT_TRUE(web.shows("p1", yellow));
  web.post(
      "/api/align",
      R"({"projector": "p1", "nudge": {"position": [0.2, 0, 0], "orientation": [3, 0, 0]}, "set": {"gain": [1, 1, 0]}})");
  EXPECT_TRUE(web.shows("p1", [](const Picture& picture) {
    return picture.at(60, 50).b < 20 && picture.at(60, 50).g > 60;
  }));
  browser.drag("$$('.marker')[5]", {60, 0});
  browser.press("Solve");
  EXPECT_TRUE(browser.comes_true("$('#residual.bad')?.textContent.includes('marker 6')"));
  browser.press("Remove");
  browser.press("Solve");
  EXPECT_TRUE(browser.comes_true("$('#residual').textContent.includes('within 0.00 px')"));
  EXPECT_NEAR(value_of("/projectors/0/values/orientation/0").get<double>(), -15, 0.02);
  EXPECT_NEAR(value_of("/projectors/0/values/position/0").get<double>(), 0, 0.002);
  expect_fit_for_the_dark(browser, "console-align.png");

  const std::string before = contents(rig);
  browser.press("Save");
  EXPECT_TRUE(show->logs("the edit is on show"));
  EXPECT_EQ(contents(scratch / "rig.toml.1.bak"), before);
  EXPECT_THAT(contents(rig), testing::AllOf(HasSubstr("gain = [1, 1, 0]\n"),
                                            HasSubstr("# The operator's own comment."),
                                            HasSubstr("]  # On the shelf.")));
  EXPECT_TRUE(eventually([&] { return value_of("/projectors/0/changed") == false; }));
  EXPECT_EQ(value_of("/projectors/0/values/gain/2"), 0);

  scratch.write(
      rig,
      replaced(contents(rig),
               "node = \"right\"\ntype = \"projector\"\nscreen = \"dome\"\nsize = [320, 200]",
               "node = \"right\"\ntype = \"projector\"\nscreen = \"dome\"\nsize = [2240, 1400]"));
  browser.press("Show");
  EXPECT_TRUE(
      browser.comes_true("$$('.node.slow .name').map((e) => e.textContent).join() === 'right'"));
  expect_fit_for_the_dark(browser, "console-desktop.png");
}

}  // namespace
}  // namespace cupola::test
