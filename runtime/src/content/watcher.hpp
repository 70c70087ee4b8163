#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

#include "cupola/runtime/bundle.hpp"

namespace cupola::runtime {

/// Reads the rig or the scene again when one of its files changes, on a thread of its own. What
/// cannot be read is logged, and tried again after the next change.
class Watcher {
 public:
  struct Watched {
    std::filesystem::path main;  ///< Empty for nothing.
    display::detail::FileStamps stamps;
  };
  struct Edit {
    std::optional<Loaded<display::Rig>> rig;
    std::optional<Loaded<Scene>> scene;
  };

  /// `vet` adapts a new rig to this node, and throws if it cannot be taken up.
  Watcher(Watched rig, Watched scene, std::optional<net::Store> store,
          std::function<display::Rig(display::Rig)> vet);

  /// Only a leader's files count. Changes that were made meanwhile are seen when it is next active.
  void set_active(bool active) { active_ = active; }

  [[nodiscard]] Edit take_edit();

 private:
  void watch(Watched rig, Watched scene, const std::stop_token& stop);

  const std::optional<net::Store> store_;
  const std::function<display::Rig(display::Rig)> vet_;
  std::atomic<bool> active_ = false;
  std::mutex mutex_;
  std::condition_variable_any pause_;
  Edit edit_;
  std::jthread thread_;
};

}  // namespace cupola::runtime
