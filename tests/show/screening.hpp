#pragma once

#include "cupola/display/headless_context.hpp"
#include "cupola/runtime/simulation.hpp"

#include "runtime/drawing.hpp"

namespace cupola::test {

/// A scene on the first output of a rig, frame after frame.
class Screening {
 public:
  explicit Screening(const std::string& text, display::Rig on = square_wall(48))
      : rig(std::move(on)), scene(runtime::parse_scene(text, "scene.toml")) {}

  /// `command` has the keys of a cue.
  Picture at(double time_s, const std::string& command = "") {
    const runtime::Command change = runtime::parse_change(command, scene);
    const runtime::SceneState& state = simulation_.step(time_s, {}, {&change, 1});
    renderer.begin_frame(state);
    output_.set_dimming(state.show.light_at(time_s));
    output_.draw(state.viewer.head, [&](const display::TileView& tile) { renderer.draw(tile); });
    display::finish_drawing();
    return output_.read_picture();
  }

  display::HeadlessContext context;
  display::Rig rig;
  runtime::Scene scene;
  runtime::Renderer renderer{scene, runtime::Culling::occlusion,
                             runtime::detail_for(rig, scene, runtime::Quality::low)};

 private:
  runtime::Simulation simulation_{scene, rig};
  display::Output output_{rig, 0};
};

inline display::Rig one_output(const std::string& keys) {
  return display::parse_rig("output = [{ name = 'o', samples = 1, " + keys + " }]", "");
}

}  // namespace cupola::test
