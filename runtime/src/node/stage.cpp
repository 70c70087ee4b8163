#include "node/stage.hpp"

#include <spdlog/spdlog.h>

#include "cupola/display/headless_context.hpp"

namespace cupola::runtime {

std::vector<std::size_t> outputs_of(const display::Rig& rig, std::size_t node) {
  std::vector<std::size_t> own;
  for (std::size_t i = 0; i < rig.outputs.size(); ++i) {
    if (rig.outputs[i].node == node) own.push_back(i);
  }
  return own;
}

bool is_one_headset(const display::Rig& rig) {
  return rig.nodes.size() == 1 && rig.outputs.empty() && !rig.headsets.empty();
}

Stage::Stage(const display::Rig& rig, std::size_t node, bool headless, const ViewOptions& view)
    : node_(node), headless_(headless) {
  if (!specs_in(rig).empty()) first_ = make_scenery(rig);
  if (display::headset_of(rig, node) != nullptr)
    headset_.emplace(node, make_context(rig), view, is_one_headset(rig));
  open_windows(rig);
}

Stage::~Stage() {
  // Closing the window system would pull that thread's context from under it.
  if (!close_headset()) std::ignore = windows_.release();
}

bool Stage::close_headset() {
  if (headset_) headset_->finish();
  return !headset_ || !headset_->is_abandoned();
}

std::unique_ptr<display::Context> Stage::make_context(const display::Rig& rig) {
  if (!headless_ && !windows_)
    windows_ = std::make_unique<display::Windows>(rig.cluster.swap_barrier);
  std::unique_ptr<display::Context> context =
      headless_ ? std::make_unique<display::HeadlessContext>() : windows_->make_context();
  context->release();
  return context;
}

void Stage::open_windows(const display::Rig& rig) {
  if (!windows_) return;
  std::vector<display::OutputSpec> specs = specs_in(rig);
  const display::HeadsetSpec* headset = display::headset_of(rig, node_);
  const bool mirrored = headset != nullptr && headset->mirror;
  if (mirrored) specs.push_back(*headset->mirror);
  windows_->open(specs);
  has_mirror_ = mirrored;
}

std::vector<display::OutputSpec> Stage::specs_in(const display::Rig& rig) const {
  std::vector<display::OutputSpec> specs;
  for (const std::size_t index : outputs_of(rig, node_)) specs.push_back(rig.outputs[index]);
  return specs;
}

std::unique_ptr<Scenery> Stage::make_scenery(const display::Rig& rig) {
  const std::vector<display::OutputSpec> specs = specs_in(rig);
  if (specs.empty()) return std::make_unique<Scenery>(nullptr);
  if (!headless_) {
    if (!windows_) windows_ = std::make_unique<display::Windows>(rig.cluster.swap_barrier);
    windows_->check(specs);
  }
  if (first_) return std::move(first_);
  return std::make_unique<Scenery>(make_context(rig));
}

void Stage::rearrange(const display::Rig& rig) {
  try {
    open_windows(rig);
  } catch (const std::runtime_error& error) {
    spdlog::error("{}\n  The windows stay as they were.", error.what());
  }
}

void Stage::stage(const Scenery& scenery) {
  if (windows_) windows_->stage(scenery.outputs());
}

void Stage::present() {
  if (windows_) windows_->present();
  // Only now, so that no other window's swap waits for it.
  if (has_mirror_)
    headset_->with_mirror(
        [&](unsigned texture, glm::ivec2 size) { windows_->stage_last(texture, size); });
  if (has_mirror_) windows_->present();
}

display::Controls Stage::take_controls() {
  display::Controls controls = windows_ ? windows_->take_controls() : display::Controls{};
  if (headset_ && headset_->take_reset()) controls.reset = true;
  return controls;
}

}  // namespace cupola::runtime
