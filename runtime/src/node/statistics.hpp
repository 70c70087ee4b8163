#pragma once

#include <chrono>
#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <string>

#include "node/stage.hpp"

namespace cupola::runtime {

using Clock = std::chrono::steady_clock;

struct FrameRecord {
  std::uint64_t frame = 0;
  std::uint64_t state_hash = 0;
  double time_s = 0;
  Clock::time_point started;  ///< When this node had the frame's state.
  Clock::time_point drawn;
  Clock::time_point presented;
  Work work;
};

/// A node's `<node>.jsonl`. Each line is flushed whole, so the file can be followed.
class Statistics {
 public:
  Statistics(const std::filesystem::path& directory, const std::string& node);

  /// A full disk ends the statistics, with a warning, and not the show.
  void append(const FrameRecord& record, const std::string& leader);

 private:
  std::filesystem::path path_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
};

}  // namespace cupola::runtime
