#include <csignal>

#include <fmt/core.h>

#include "cupola/runtime/recording.hpp"

#include "end_to_end/show.hpp"
#include "support/monado.hpp"

namespace cupola::test {
namespace {

using glm::dvec2;
using glm::dvec3;
using nlohmann::json;
using testing::HasSubstr;

/// The middle of the pixels in which only that channel is bright, and how many there are.
dvec3 spot(const Picture& picture, int channel) {
  dvec3 sum(0);
  for (int i = 0; i < picture.size.x * picture.size.y; ++i) {
    const glm::ivec2 at(i % picture.size.x, i / picture.size.x);
    const glm::ivec3 c = picture.at(at.x, at.y);
    if (2 * c[channel] > c.r + c.g + c.b + 60) sum += dvec3(at, 1);
  }
  return {dvec2(sum) / sum.z, sum.z};
}

Picture eye_of(const Picture& both, int side) {
  return cropped(both, {side * both.size.x / 2, 0}, both.size / glm::ivec2(2, 1));
}

class Headsets : public Show {
 protected:
  /// On grey, and ahead: a red ball at 2 m, a far green one 15 degrees up, and a far blue one as
  /// far to the right of that. The floor is 10 m down.
  fs::path scene() const {
    return scratch.write("scene.toml", R"(
      sun.color = [0, 0, 0]
      sky = { zenith = [0.2, 0.2, 0.2], horizon = [0.2, 0.2, 0.2], ground = [0.2, 0.2, 0.2] }
      camera.speed = 4
      model = [{ name = "ball", shape = "sphere", color = [1, 1, 1], unlit = true }, { name = "floor", shape = "plane", color = [0.05, 0.05, 0.05], unlit = true }]
      entity = [{ model = "floor", position = [0, -10, 0], scale = 2000 }, { model = "ball", instances = [
        { position = [0, 0, -2], scale = 0.25, color = [1, 0, 0] },
        { position = [0, 268, -1000], scale = 100, color = [0, 1, 0] },
        { position = [268, 268, -1000], scale = 100, color = [0, 0, 1] }] }])");
  }

  /// Each of `outputs` has a node of its own: "a", "b" and so on.
  fs::path rig_of(const Words& outputs) const {
    std::string text = "cluster.node_timeout = 5\n";
    for (std::size_t i = 0; i < outputs.size(); ++i) {
      text += fmt::format(
          "[[node]]\nname = '{0}'\naddress = '127.0.0.1:{1}'\n[[output]]\nname = '{0}'\nnode = "
          "'{0}'\n{2}\n",
          Troupe::name_of(i), free_port(), outputs[i]);
    }
    return scratch.write("rig.toml", text);
  }

  Words running(const fs::path& rig) const {
    return {"run",           rig,       "--scene",         scene(),
            "--quality=low", "--stats", scratch / "stats", "--capture",
            scratch / "out"};
  }

  json last(const std::string& node) const {
    const std::string text = contents(scratch / "stats" / (node + ".jsonl"));
    const std::size_t end = text.rfind('\n');
    return json::parse(text.substr(0, end).substr(text.rfind('\n', end - 1) + 1));
  }

  /// Whether the node's `field`, as a JSON pointer, comes to be that much greater.
  bool gains(const std::string& node, const char* field, int count) const {
    if (!has_presented(node, 2)) return false;
    const int wanted = last(node).at(json::json_pointer(field)).get<int>() + count;
    return eventually([&] { return last(node).at(json::json_pointer(field)) >= wanted; });
  }
  bool draws(const std::string& node) const { return gains(node, "/headset/frames", 8); }

  static Outcome stop(Process& process) {
    kill(process.pid(), SIGINT);
    Outcome outcome = process.wait();
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return outcome;
  }

  const std::string headset = "type = 'xr'\nresolution = 0.25\n";
  const std::string wall = "type = 'frustum'\nsize = [32, 32]\nhorizontal = 60";
};

TEST_F(Headsets, TheDemoRuns300FramesThroughGlxAndTheValidationLayerReportsNothing) {
  const Monado monado;
  const XServer display({64, 64});
  const Words validated = monado.environment(&display) +
                          Words{"XR_ENABLE_API_LAYERS=XR_APILAYER_LUNARG_core_validation",
                                "XR_CORE_VALIDATION_EXPORT_TYPE=text"};
  const Outcome outcome =
      Process(Monado::client({"run", project_file("configs/rigs/headset.toml"), "--frames=300",
                              "--quality=low", "--scale=0.05", "--stats", scratch / "stats"}),
              validated)
          .wait();
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.err, HasSubstr("through GLX, with depth"));
  EXPECT_THAT(outcome.out + outcome.err,
              testing::Not(testing::AnyOf(HasSubstr("VALID_"), HasSubstr("XR_ERROR"),
                                          HasSubstr("warning"))));
  EXPECT_GE(last("main")["headset"]["frames"], 300);
  // The layer knows only GLX, and its complaint of EGL shows that it was listening.
  const Outcome egl =
      Process(Monado::client(running(rig_of({headset})) + Words{"--headless", "--frames=1"}),
              validated)
          .wait();
  EXPECT_THAT(egl.out + egl.err, HasSubstr("VALID_"));
}

TEST_F(Headsets, TheCompositorShowsTheSceneUprightInDepthAndEncodedOnceAndSoDoesTheMirror) {
  const Monado monado;
  const XServer display({320, 240});
  Process show(Monado::client(running(rig_of({"type = 'xr'\nresolution = 0.5\nworld_scale = "
                                              "2\nsize = [320, 240]\nwindow.position = [0, 0]"}))),
               monado.environment(&display));
  ASSERT_TRUE(draws("a")) << show.err();
  Picture photograph = monado.photograph();
  const Picture mirror = display.screenshot();
  stop(show);
  std::array<double, 2> parallax{};
  for (const std::size_t side : {0U, 1U}) {
    const Picture eye = eye_of(photograph, static_cast<int>(side));
    const dvec2 red = spot(eye, 0);
    const dvec2 green = spot(eye, 1);
    const dvec2 blue = spot(eye, 2);
    EXPECT_LT(green.y, red.y - 30) << "up is up";
    EXPECT_GT(blue.x, green.x + 30) << "right is right";
    parallax[side] = (red.x - green.x) / (blue.x - green.x) * 0.268;
    // Light of 0.2 is 124 in sRGB. Unencoded it would be 51, and encoded twice 185.
    EXPECT_NEAR(eye.at(static_cast<int>(2 * green.x - blue.x), static_cast<int>(green.y)).g, 124,
                2);
  }
  std::cout << "the disparity is " << parallax[0] - parallax[1] << '\n';
  // Monado's eyes are 63 mm apart, which this scale doubles.
  EXPECT_NEAR(parallax[0] - parallax[1], 2 * 0.063 / 2, 0.008);
  EXPECT_LT(spot(mirror, 1).y, spot(mirror, 0).y - 20);
  EXPECT_GT(spot(mirror, 2).x, spot(mirror, 1).x + 20);
  EXPECT_GT(spot(eye_of(read_png(scratch / "out/a.png"), 1), 0).z, 100);
}

TEST_F(Headsets, AnApplicationsOwnDrawingReachesBothEyesAndAWallBesideThem) {
  const Monado monado;
  const fs::path rig = rig_of({headset + "[[output]]\nname = 'wall'\n" + wall});
  Process show(Monado::client({"run", rig, "--headless", "--stats", scratch / "stats", "--capture",
                               scratch / "out"},
                              {}, example("minimal")),
               monado.environment());
  ASSERT_TRUE(draws("a")) << show.err();
  const Picture photograph = monado.photograph();
  EXPECT_THAT(stop(show).err, testing::Not(HasSubstr("OpenGL error")));
  // Its triangles are greener the higher they are.
  for (const int side : {0, 1})
    EXPECT_LT(spot(eye_of(photograph, side), 1).y, photograph.size.y / 2);
  EXPECT_GT(count_colours(read_png(scratch / "out/wall.png")), 20U);
}

TEST_F(Headsets, TheWallsGoOnWhileItsRuntimeIsPausedOrKilledAndItComesBack) {
  for (const bool leads : {true, false}) {
    Monado monado;
    fs::remove_all(scratch / "stats");
    Process show(Monado::client(running(leads ? rig_of({headset, wall, wall})
                                              : rig_of({wall, wall, headset})) +
                                Words{"--headless"}),
                 monado.environment());
    const std::string own = leads ? "a" : "c";
    ASSERT_TRUE(draws(own)) << show.err();
    for (const int signal : {SIGSTOP, SIGKILL}) {
      monado.signal(signal);
      ASSERT_TRUE(gains("b", "/frame", 30));
      const json before = last(own)["headset"]["frames"];
      ASSERT_TRUE(gains("b", "/frame", 60));
      EXPECT_EQ(last(own)["headset"]["frames"], before);
      EXPECT_EQ(last("b")["nodes"], 3);
      signal == SIGSTOP ? monado.signal(SIGCONT) : monado.start();
      ASSERT_TRUE(draws(own)) << show.err();
    }
    EXPECT_EQ(last("b")["epoch"], 1);
    EXPECT_THAT(stop(show).err,
                testing::AllOf(HasSubstr("through EGL"), HasSubstr("will be tried again")));
  }
}

TEST_F(Headsets, ItOutlastsEachLossAndEndsInOrderWhenItsWearerQuits) {
  const Monado monado;
  const Words faulty = Monado::client(running(rig_of({headset})) + Words{"--headless"},
                                      {"--preload", CUPOLA_XR_FAULTS});
  const Words environment =
      monado.environment() + Words{"CUPOLA_FAULTS=" + (scratch / "").string()};
  scratch.write("unplugged", "");
  const Outcome refused = Process(faulty, environment).wait();
  EXPECT_EQ(refused.status, 1);
  EXPECT_THAT(refused.err, HasSubstr("has no headset.\n  Plug it in"));
  fs::remove(scratch / "unplugged");

  Process show(faulty, environment);
  for (const auto& [fault, message] : {std::pair("tell_depth", "depth from inf to 0.05"),
                                       {"session_loss", "has lost the headset"},
                                       {"instance_loss", "is shutting down"}}) {
    ASSERT_TRUE(draws("a")) << show.err();
    scratch.write(fault, "");
    ASSERT_TRUE(show.logs(message));
  }
  ASSERT_TRUE(draws("a"));
  scratch.write("gl_error", "");
  ASSERT_TRUE(draws("a"));
  scratch.write("unseen", "");
  ASSERT_TRUE(eventually([&] { return last("a")["pixels_shaded"] == 0; }));
  EXPECT_TRUE(gains("a", "/frame", 20));
  fs::remove(scratch / "unseen");
  ASSERT_TRUE(draws("a"));
  scratch.write("quit", "");
  const Outcome outcome = show.wait();
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.err, HasSubstr("its wearer has quit"));
}

TEST_F(Headsets, AHungRuntimeCannotKeepTheProgramFromEnding) {
  const Monado monado;
  const XServer display({64, 64});
  Process show(Monado::client(running(rig_of({headset}))), monado.environment(&display));
  ASSERT_TRUE(draws("a")) << show.err();
  monado.signal(SIGSTOP);
  EXPECT_THAT(stop(show).err, HasSubstr("not ended in order"));
}

TEST_F(Headsets, WithNoRuntimeTheMessageSaysWhatToDoAndOtherOutputsGoOn) {
  const Words nothing{"XR_RUNTIME_JSON=" + (scratch / "none.json").string()};
  for (const Words& outputs : {Words{headset}, {headset, wall}}) {
    const Outcome outcome =
        run_cupola(running(rig_of(outputs)) + Words{"--headless", "--frames=30"}, nothing);
    EXPECT_EQ(outcome.status, outputs.size() == 1 ? 1 : 0);
    EXPECT_THAT(outcome.err,
                testing::AllOf(HasSubstr(R"(rig.toml:5: headset "a": no OpenXR runtime)"),
                               HasSubstr("Start SteamVR, Monado")));
  }
  EXPECT_GT(spot(read_png(scratch / "out/b.png"), 0).z, 0);
  EXPECT_THAT(run_cupola({"doctor", rig_of({headset}), "--headless"}, nothing).out,
              HasSubstr("no OpenXR runtime"));
  const json outputs =
      json::parse(run_cupola({"check", "--json", rig_of({wall, headset, wall})}).out)["outputs"];
  EXPECT_EQ(outputs.at(1)["type"], "xr");
  EXPECT_EQ(outputs.at(2)["name"], "c");
}

TEST_F(Headsets, ALeadersControllersFlyTheWallsToo) {
  const Monado monado(true);
  Process show(Monado::client(running(rig_of({headset + "space = 'standing'", wall})) +
                              Words{"--headless", "--record", scratch / "a.rec"}),
               monado.environment());
  ASSERT_TRUE(draws("a")) << show.err();
  const auto after = [&](const Puppet& puppet) {
    monado.set(puppet);
    EXPECT_TRUE(draws("a") && draws("a") && gains("b", "/frame", 4));
    runtime::Recording recording(scratch / "a.rec");
    return recording.state(recording.size() - 1);
  };
  const auto head_in = [](const runtime::SceneState& state) {
    return state.actors.at(0).transform.pose;
  };
  const dvec3 corner(1, 1.7, 0.5);
  EXPECT_LT(glm::distance(head_in(after({corner})).position, corner), 1e-4);

  after({.head = corner, .right_stick = {1, 0}});
  runtime::SceneState state = after({corner});
  EXPECT_NEAR(display::degrees_of(state.vantage.place.rotation).x, 30, 1e-3)
      << "one snap, however long it is held";
  EXPECT_LT(glm::distance(head_in(state).position, corner), 1e-4) << "about the head";

  after({.head = corner, .left_stick = {0, 1}});
  const dvec3 flown = head_in(after({corner})).position - corner;
  EXPECT_GT(glm::length(flown), 0.2);
  EXPECT_LT(glm::distance(glm::normalize(flown), {0.5, 0, -std::sqrt(0.75)}), 1e-3);

  after({.head = corner, .aim_pitch_deg = -45, .trigger = true});
  const dvec3 landed = head_in(after({.head = corner, .aim_pitch_deg = -45})).position;
  EXPECT_NEAR(landed.y, -10 + 1.7, 1e-3);
  EXPECT_NEAR(glm::length(dvec2(landed.x - corner.x - flown.x, landed.z - corner.z - flown.z)),
              11.3, 0.01);

  after({.head = corner, .yaw_deg = 70, .a = true, .b = true});
  state = after({.head = corner, .yaw_deg = 70});
  EXPECT_LT(glm::distance(head_in(state).position, {0, 1.7, 0}), 1e-4)
      << "recentred, and back at the start";
  EXPECT_NEAR(display::degrees_of(head_in(state).rotation).x, 0, 1e-3);
  stop(show);
}

TEST_F(Headsets, OneThatJoinsLateSeesTheOthersHeadAndTravelsAlone) {
  const Monado first(true);
  const Monado second(true);
  // They face each other, 1.2 m apart.
  const std::string standing = headset + "space = 'standing'\n";
  const fs::path rig = scratch.write(
      "two.toml",
      "cluster.start_wait = 0\n" +
          contents(
              rig_of({standing, standing + "position = [0, 0, -1.2]\norientation = [180, 0, 0]"})));
  Process a(Monado::client(running(rig) + Words{"--headless", "--node=a"}), first.environment());
  ASSERT_TRUE(draws("a")) << a.err();
  const auto orange_in = [](const Monado& monado) {
    return count_pixels(monado.photograph(), [](glm::ivec3 c) {
      return c.r > c.g + 30 && c.g > c.b + 30 && c.g * 2 > c.r;
    });
  };
  EXPECT_EQ(orange_in(first), 0U);
  Process b(
      Monado::client(running(rig) + Words{"--headless", "--node=b", "--record", scratch / "b.rec"}),
      second.environment());
  ASSERT_TRUE(draws("b") && draws("a")) << b.err();
  EXPECT_GT(orange_in(first), 500U);
  EXPECT_GT(orange_in(second), 500U);
  second.set({.left_stick = {0, -1}});
  ASSERT_TRUE(draws("b") && draws("b") && draws("a"));
  second.set({});
  ASSERT_TRUE(draws("b"));
  // That journey stays its own when it comes to lead.
  kill(a.pid(), SIGKILL);
  ASSERT_TRUE(eventually([&] { return last("b")["leader"] == "b"; }) && draws("b"));
  stop(b);
  runtime::Recording recording(scratch / "b.rec");
  const runtime::SceneState& state = recording.state(recording.size() - 1);
  EXPECT_EQ(state.vantage.place, runtime::Pose{});
  EXPECT_LT(state.actors.at(0).transform.pose.position.z, -1.4);
}

}  // namespace
}  // namespace cupola::test
