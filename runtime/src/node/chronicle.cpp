#include "node/chronicle.hpp"

#include <utility>

#include <spdlog/spdlog.h>

#include "cupola/display/detail/files.hpp"

namespace cupola::runtime {

Chronicle::Chronicle(const NodeFiles& files, std::size_t node, const RunOptions& options)
    : files_(files), node_(node), options_(options) {
  using display::detail::prepare_directory;
  if (options.capture_directory) prepare_directory(*options.capture_directory);
  if (options.record) prepare_directory(std::filesystem::absolute(*options.record).parent_path());
  if (options.trace) prepare_directory(options.trace->parent_path());
  if (options.statistics_directory)
    statistics_.emplace(*options.statistics_directory, name_of(node));
}

void Chronicle::hear(const std::map<std::size_t, NodeNote>& notes, bool took_over) {
  if (!options_.trace) return;
  if (!trace_) {
    std::filesystem::path file = *options_.trace;
    if (took_over) file.replace_extension(name_of(node_) + file.extension().string());
    trace_.emplace(file, files_.rig.value->nodes);
  }
  trace_->append(notes);
}

void Chronicle::presented(FrameRecord record, const Production& production) {
  const net::Release& release = record.release;
  const net::Seconds period(1 / production.content.rig.value->rate_hz);
  if (release.leader == node_ && release.nodes > 1 && !options_.fixed_step) {
    if (const auto warning = slow_watch_.see(name_of(release.slowest), release.slowest_took, period,
                                             record.presented))
      spdlog::warn(*warning);
  }
  if (!statistics_) return;
  record.work = production.scenery->work();
  record.leader = name_of(release.leader);
  if (release.slowest_took > period) record.slow = name_of(release.slowest);
  statistics_->append(record);
}

void Chronicle::led(std::uint64_t frame, const SceneState& state, const Content& content) {
  if (options_.record) {
    // A recording holds one scene, so an edit of that starts another.
    if (std::exchange(recorded_scene_, content.scene.bundle.id) != content.scene.bundle.id)
      recorder_.emplace(*options_.record, content.scene.bundle, content.any_weather, files_.store);
    recorder_->append(frame, state);
  }
  if (options_.desk) {
    options_.desk->presented({content.rig.value,
                              content.scene.value,
                              {.time_s = state.time_s,
                               .viewer = state.viewer,
                               .entities = {},
                               .pattern = state.pattern,
                               .conditions = state.conditions,
                               .vantage = state.vantage,
                               .show = state.show},
                              frame,
                              node_});
  }
}

void Chronicle::capture(const Production& production, HeadsetThread* headset) const {
  if (!options_.capture_directory) return;
  const auto write = [&](const std::string& name, const display::Picture& picture) {
    display::write_png(*options_.capture_directory / (name + ".png"), picture);
  };
  if (headset != nullptr) {
    if (const auto eyes = headset->finish())
      write(display::headset_of(*production.content.rig.value, node_)->name, *eyes);
  }
  for (const display::Output& output : production.scenery->outputs()) {
    for (std::size_t page = 0; page < output.page_count(); ++page)
      write(display::page_name(output.spec(), page), output.read_picture(page));
  }
}

}  // namespace cupola::runtime
