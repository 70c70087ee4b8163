#include "node/scenery.hpp"

#include <algorithm>

namespace cupola::runtime {

Scenery::~Scenery() {
  if (context_) context_->make_current();
}

void Scenery::build(const display::Rig& rig, std::span<const std::size_t> outputs,
                    const Scene& scene, Culling culling, const Detail& detail,
                    const std::optional<SceneState>& rehearsal, bool may_soften) {
  if (outputs.empty()) return;
  takes_tangents_ = display::is_one_flat_view(rig);
  indices_.assign(outputs.begin(), outputs.end());
  waits_ = detail.waits_for_content;
  context_->make_current();
  try {
    rig_ = rig;
    for (display::OutputSpec& output : rig_.outputs)
      output.samples = samples_at(detail.quality, output.samples);
    for (const std::size_t index : outputs) outputs_.emplace_back(rig_, index);
    renderer_.emplace(scene, culling, detail);
    display::finish_drawing();
    if (rehearsal && may_soften) draw(*rehearsal, {0.5});
    if (rehearsal) draw(*rehearsal);
  } catch (...) {
    context_->release();
    throw;
  }
  context_->release();
}

void Scenery::align(const ShowState& show) {
  const std::span adjustments =
      std::span(show.adjustments).first(show.rig == rig_.fingerprint ? show.adjustments.size() : 0);
  if (std::ranges::equal(adjustments, adjustments_)) return;
  adjustments_.assign(adjustments.begin(), adjustments.end());
  const auto rig = std::make_shared<const display::Rig>(display::aligned(rig_, adjustments));
  for (display::Output& output : outputs_) output.realign(rig, waits_);
}

void Scenery::mark(const Markers& markers) const {
  const std::vector<display::ProjectorIndex> projectors = display::projectors_of(rig_);
  for (std::size_t i = 0; i < outputs_.size() && markers.projector < projectors.size(); ++i) {
    const display::ProjectorIndex projector = projectors[markers.projector];
    for (std::size_t j = 0; j < markers.uv.size() && projector.output == indices_[i]; ++j)
      outputs_[i].mark(projector.viewport, glm::clamp(markers.uv[j], 0.0, 1.0),
                       j == markers.chosen);
  }
}

void Scenery::draw(const SceneState& state, const Manner& manner) {
  if (!renderer_) return;
  context_->make_current();
  const bool timed = manner.spans != nullptr;
  if (timed) profiler_.enter(Phase::warp);
  renderer_->set_profiler(timed ? &profiler_ : nullptr);
  renderer_->set_sharpness(manner.sharpness);
  align(state.show);
  drew_scene_ = state.pattern == display::Pattern::none;
  if (drew_scene_) renderer_->begin_frame(state);
  const auto draw_tile = [&](display::TileView tile) {
    if (const glm::dvec4 asked = state.vantage.tangents;
        takes_tangents_ && asked.x < asked.y && asked.z < asked.w)
      tile.frustum = {tile.frustum.eye, glm::dmat3(1), asked.x, asked.y, asked.z, asked.w};
    renderer_->draw(tile);
  };
  for (display::Output& output : outputs_) {
    output.set_dimming(state.show.light_at(state.time_s));
    output.set_sharpness(manner.sharpness);
    if (drew_scene_) {
      output.draw(state.viewer.head, draw_tile);
    } else {
      output.draw(state.pattern, state.time_s);
    }
    if (!manner.caption.empty()) output.caption(manner.caption);
  }
  if (state.show.rig == rig_.fingerprint && !state.show.markers.uv.empty() &&
      state.show.light_at(state.time_s) > 0)
    mark(state.show.markers);
  if (timed) profiler_.enter(Phase::finish);
  display::finish_drawing();
  if (timed) profiler_.collect(*manner.spans);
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
