#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

#include "cupola/runtime/bundle.hpp"

#include "content/stream_file.hpp"

namespace cupola::runtime {

/// Writes what `Recording` reads, on a thread of its own, so that no frame waits for the disk. If
/// the disk fails, the recording ends with a warning and the show goes on.
class Recorder {
 public:
  /// It never replaces a file: beside "a.rec" it starts "a.2.rec". The scene's files are taken from
  /// the store if they are there.
  Recorder(std::filesystem::path file, Bundle scene, bool any_weather,
           std::optional<net::Store> store);

  void append(std::uint64_t frame, const SceneState& state);

 private:
  void work(const std::stop_token& stop);
  void open();
  void write_scene();
  void give_up(std::string_view why);

  std::filesystem::path path_;
  Bundle scene_;
  bool any_weather_;
  std::optional<net::Store> store_;
  std::optional<StreamFile> file_;

  SceneState last_;
  std::uint64_t count_ = 0;

  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::deque<net::Bytes> waiting_;
  std::size_t waiting_bytes_ = 0;
  bool ended_ = false;
  std::jthread writer_;  ///< Last, so that it finishes before the rest is destroyed.
};

}  // namespace cupola::runtime
