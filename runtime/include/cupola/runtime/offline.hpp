#pragma once

#include <filesystem>
#include <functional>

#include "cupola/runtime/node.hpp"

namespace cupola::runtime {

/// One output of a rig, drawn frame by frame into files, however long each takes.
struct OfflineJob {
  std::size_t output = 0;
  ViewOptions view;
  double rate_hz = 30;
  std::uint64_t frames = 1;
  /// A film, a single PNG, or a pattern of numbered PNGs, of which those that are there are kept.
  std::filesystem::path target;
  /// The output is drawn in squares of at most this side, and of less if the driver needs that.
  int part_side = 2048;
  /// Is told of each frame that is done, and whether it had to be drawn. False stops the job.
  std::function<bool(std::uint64_t done, bool drawn)> progress;
};

/// The file of that frame, counted from 0, if the target is a pattern such as "%05d.png".
[[nodiscard]] std::optional<std::filesystem::path> file_of_frame(
    const std::filesystem::path& target, std::uint64_t frame);

/// Those that the pattern could have made, whatever their numbers.
[[nodiscard]] std::vector<std::filesystem::path> frames_on_disk(
    const std::filesystem::path& pattern);

/// Until the last timed cue has faded, and the last film or camera path has run once. Zero if
/// nothing says.
[[nodiscard]] double length_of(const Scene& scene);

/// False if it was stopped, which leaves no film, and only whole pictures. Throws
/// `std::runtime_error`.
bool render_offline(const display::Rig& rig, const Scene& scene, const OfflineJob& job);

}  // namespace cupola::runtime
