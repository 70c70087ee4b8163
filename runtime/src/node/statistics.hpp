#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>

#include "cupola/net/frame.hpp"

#include "content/stream_file.hpp"
#include "headset/headset_thread.hpp"
#include "node/scenery.hpp"

namespace cupola::runtime {

using net::Clock;

struct FrameRecord {
  std::uint64_t frame = 0;
  std::uint64_t edition = 0;
  std::uint64_t state_hash = 0;
  double time_s = 0;
  double show_time_s = 0;
  Clock::time_point started;  ///< When this node had the frame's state.
  Clock::time_point drawn;
  Clock::time_point presented;
  Work work{};
  net::Release release;
  std::string leader{};
  std::optional<std::string> slow{};  ///< The node that made the frame late, if it was.
  std::optional<HeadsetReport> headset;
  PhaseTotals phases;
  double sharpness = 1;
};

/// A node's `<node>.jsonl`. Each line is flushed whole, so the file can be followed.
class Statistics {
 public:
  Statistics(const std::filesystem::path& directory, const std::string& node);

  /// A full disk ends the statistics, with a warning, and not the show.
  void append(const FrameRecord& record);

 private:
  std::optional<StreamFile> file_;
};

}  // namespace cupola::runtime
