#pragma once

#include <filesystem>
#include <fstream>

#include "cupola/runtime/bundle.hpp"

namespace cupola::runtime {

/// A show as `RunOptions::record` wrote it: its scene's files, and the state of every frame.
class Recording {
 public:
  /// One that is cut short or damaged opens up to there, with a warning. Throws
  /// `display::InputError` if that leaves no frame.
  explicit Recording(const std::filesystem::path& file);

  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }
  /// As in `Detail`.
  [[nodiscard]] bool any_weather() const { return any_weather_; }
  /// Puts the scene's files into the store, for `load_scene`.
  [[nodiscard]] Bundle unpack(const net::Store& store);

  [[nodiscard]] std::size_t size() const { return frames_.size(); }
  [[nodiscard]] double time_s(std::size_t index) const { return frames_.at(index).time_s; }
  /// As in the statistics of the show.
  [[nodiscard]] std::uint64_t frame_number(std::size_t index) const {
    return frames_.at(index).number;
  }
  /// The last frame at or before that time, or else the first.
  [[nodiscard]] std::size_t index_at(double time_s) const;

  /// In any order, and fastest forward. Its `viewer` is left to `viewer_of`.
  [[nodiscard]] const SceneState& state(std::size_t index);

 private:
  struct Entry {
    std::streamoff offset = 0;
    double time_s = 0;
    std::uint64_t number = 0;
    std::size_t key = 0;  ///< The last frame that starts from nothing.
  };

  void read_header();
  void read_index();

  std::string name_;
  std::ifstream file_;
  std::vector<std::string> warnings_;
  Bundle scene_;
  bool any_weather_ = false;
  std::vector<std::streamoff> pieces_;
  std::vector<Entry> frames_;
  SceneState state_;
  std::optional<std::size_t> at_;
};

}  // namespace cupola::runtime
