#include "node/scenery.hpp"

namespace cupola::runtime {

Scenery::~Scenery() {
  if (context_) context_->make_current();
}

void Scenery::build(const display::Rig& rig, std::span<const std::size_t> outputs,
                    const Scene& scene, Culling culling, const Detail& detail,
                    const std::optional<SceneState>& rehearsal) {
  if (outputs.empty()) return;
  takes_tangents_ = display::is_one_flat_view(rig);
  context_->make_current();
  try {
    // On a software renderer, multisampling takes more time than all the rest.
    display::Rig used = rig;
    for (display::OutputSpec& output : used.outputs)
      output.samples = detail.quality == Quality::low ? 1 : output.samples;
    for (const std::size_t index : outputs) outputs_.emplace_back(used, index);
    renderer_.emplace(scene, culling, detail);
    display::finish_drawing();
    if (rehearsal) draw(*rehearsal);
  } catch (...) {
    context_->release();
    throw;
  }
  context_->release();
}

void Scenery::draw(const SceneState& state) {
  if (!renderer_) return;
  context_->make_current();
  drew_scene_ = state.pattern == display::Pattern::none;
  if (drew_scene_) renderer_->begin_frame(state);
  const auto draw_tile = [&](display::TileView tile) {
    if (const glm::dvec4 asked = state.vantage.tangents;
        takes_tangents_ && asked.x < asked.y && asked.z < asked.w)
      tile.frustum = {tile.frustum.eye, glm::dmat3(1), asked.x, asked.y, asked.z, asked.w};
    renderer_->draw(tile);
  };
  for (display::Output& output : outputs_) {
    if (drew_scene_) {
      output.draw(state.viewer.head, draw_tile);
    } else {
      output.draw(state.pattern, state.time_s);
    }
  }
  display::finish_drawing();
}

Work Scenery::work() const {
  Work work;
  for (const display::Output& output : outputs()) {
    work.pixels_shaded += output.pixels_shaded();
    work.pixels_lit += output.pixels_lit();
  }
  if (drew_scene_) work.objects_drawn = renderer_->objects_drawn();
  return work;
}

std::span<const display::Output> Scenery::outputs() const {
  if (context_) context_->make_current();
  return outputs_;
}

}  // namespace cupola::runtime
