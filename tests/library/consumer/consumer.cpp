// With a main of its own, it slides a red box to the middle of a shipped rig's picture.

#include <cstdio>

#include <cupola/runtime/node.hpp>

int main(int argc, char** argv) try {
  using namespace cupola::runtime;
  if (argc != 3) throw std::invalid_argument("usage: consumer RIG DIRECTORY");
  Application application;
  application.scene = R"(
    model = [{ name = "box", shape = "box", color = [1, 0, 0], unlit = true }]
    kind = [{ name = "box", model = "box" }])";
  application.update = [](Step& step, std::monostate&) {
    step.create(1, "box").transform.pose.position = {2 - 60 * step.time_s(), 0, -9};
  };
  RunOptions options;
  options.view.application = application;
  options.headless = options.fixed_step = true;
  options.frames = 3;
  options.capture_directory = argv[2];
  run_node({.rig = argv[1]}, options);
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
