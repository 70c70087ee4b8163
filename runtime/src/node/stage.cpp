#include "node/stage.hpp"

namespace cupola::runtime {

Stage::Stage(const display::Rig& rig, std::span<const std::size_t> outputs, const Scene& scene,
             Culling culling, bool headless) {
  if (outputs.empty()) return;
  if (headless) {
    headless_.emplace();
  } else {
    std::vector<display::OutputSpec> specs;
    for (const std::size_t index : outputs) specs.push_back(rig.outputs[index]);
    windows_.emplace(specs);
  }
  for (const std::size_t index : outputs) outputs_.emplace_back(rig, index);
  renderer_.emplace(scene, culling);
  display::finish_drawing();
}

void Stage::draw(const SceneState& state) {
  if (!renderer_) return;
  renderer_->begin_frame(state);
  for (display::Output& output : outputs_) {
    if (state.pattern != display::Pattern::none) {
      output.draw(state.pattern, state.time_s);
    } else {
      output.draw(state.viewer.head, [&](const display::TileView& tile) { renderer_->draw(tile); });
    }
  }
  display::finish_drawing();
  if (windows_) windows_->stage(outputs_);
}

void Stage::present() {
  if (windows_) windows_->present();
}

display::Controls Stage::take_controls() {
  return windows_ ? windows_->take_controls() : display::Controls{};
}

Work Stage::work() const {
  Work work{.objects_drawn = renderer_ ? renderer_->objects_drawn() : 0};
  for (const display::Output& output : outputs_) {
    work.pixels_shaded += output.pixels_shaded();
    work.pixels_lit += output.pixels_lit();
  }
  return work;
}

}  // namespace cupola::runtime
