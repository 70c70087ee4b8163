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

Stage::Stage(const display::Rig& rig, std::size_t node, bool headless)
    : node_(node), headless_(headless) {
  if (specs_in(rig).empty()) return;
  first_ = make_scenery(rig);
  if (windows_) windows_->open(specs_in(rig));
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
    if (!windows_) windows_.emplace(rig.cluster.swap_barrier);
    windows_->check(specs);
  }
  if (first_) return std::move(first_);
  std::unique_ptr<display::Context> context =
      headless_ ? std::make_unique<display::HeadlessContext>() : windows_->make_context();
  context->release();
  return std::make_unique<Scenery>(std::move(context));
}

void Stage::rearrange(const display::Rig& rig) {
  try {
    if (windows_) windows_->open(specs_in(rig));
  } catch (const std::runtime_error& error) {
    spdlog::error("{}\n  The windows stay as they were.", error.what());
  }
}

void Stage::stage(const Scenery& scenery) {
  if (windows_) windows_->stage(scenery.outputs());
}

void Stage::present() {
  if (windows_) windows_->present();
}

display::Controls Stage::take_controls() {
  return windows_ ? windows_->take_controls() : display::Controls{};
}

}  // namespace cupola::runtime
