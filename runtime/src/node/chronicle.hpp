#pragma once

#include <map>
#include <optional>

#include "cupola/runtime/node.hpp"

#include "node/loader.hpp"
#include "node/slow_watch.hpp"
#include "node/statistics.hpp"
#include "node/trace.hpp"
#include "recording/recorder.hpp"

namespace cupola::runtime {

/// All that a node writes down or tells of its frames: statistics, trace, recording, captures and
/// the desk's view. Nothing here changes what is shown.
class Chronicle {
 public:
  /// Makes the directories that the options ask for, so that a bad one fails before the show. The
  /// arguments must outlive this.
  Chronicle(const NodeFiles& files, std::size_t node, const RunOptions& options);

  /// At the leader, before each frame. `took_over` is whether another node led before.
  void hear(const std::map<std::size_t, NodeNote>& notes, bool took_over);

  /// Fills in the record's names and work.
  void presented(FrameRecord record, const Production& production);
  /// At the leader, after `presented`.
  void led(std::uint64_t frame, const SceneState& state, const Content& content);

  /// Of the last frame, if the options ask for it. `headset` may be null.
  void capture(const Production& production, HeadsetThread* headset) const;

 private:
  [[nodiscard]] const std::string& name_of(std::size_t node) const {
    return files_.rig.value->nodes[node].name;
  }

  const NodeFiles& files_;
  std::size_t node_;
  const RunOptions& options_;
  std::optional<Statistics> statistics_;
  std::optional<Trace> trace_;
  std::optional<Recorder> recorder_;
  std::optional<std::uint64_t> recorded_scene_;
  SlowWatch slow_watch_;
};

}  // namespace cupola::runtime
