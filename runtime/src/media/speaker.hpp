#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>

#include "cupola/net/member.hpp"
#include "cupola/runtime/scene.hpp"

namespace cupola::runtime {

/// Plays a scene's sound in step with the frames that this node presents, on a thread of its own.
/// A device that is missing or lost is reported, and tried again.
class Speaker {
 public:
  Speaker();

  void presented(const std::shared_ptr<const Scene>& scene, const display::SoundSpec& spec,
                 const SceneState& state, net::Clock::time_point when);

  /// Empty while all is well.
  [[nodiscard]] std::string trouble() const;

 private:
  struct Latest {
    std::shared_ptr<const Scene> scene;
    display::SoundSpec spec;
    ShowState show;
    double time_s = 0;
    net::Clock::time_point when;
  };

  [[nodiscard]] std::shared_ptr<const Latest> latest() const;
  void report(const std::string& trouble);
  void play_one_scene(const std::stop_token& stop);
  void work(const std::stop_token& stop);

  mutable std::mutex mutex_;
  std::condition_variable_any changed_;
  std::shared_ptr<const Latest> latest_;
  std::string trouble_;
  std::jthread thread_;
};

}  // namespace cupola::runtime
