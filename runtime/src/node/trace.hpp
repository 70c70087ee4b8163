#pragma once

#include <filesystem>
#include <map>
#include <optional>

#include "cupola/runtime/desk.hpp"

#include "content/stream_file.hpp"

namespace cupola::runtime {

/// Writes the spans of all nodes in the JSON array form of the Chrome trace format. Viewers also
/// read one that a crash has left without its closing bracket.
class Trace {
 public:
  /// A failure to write ends the trace, with a warning, and not the show.
  Trace(const std::filesystem::path& file, const std::vector<display::NodeSpec>& nodes);
  ~Trace();

  void append(const std::map<std::size_t, NodeNote>& notes);

 private:
  void write(std::string_view text);

  std::optional<StreamFile> file_;
  std::map<std::size_t, std::uint64_t> last_frames_;
};

}  // namespace cupola::runtime
