#include "content/watcher.hpp"

#include <utility>

#include <spdlog/spdlog.h>

namespace cupola::runtime {
namespace {

using display::detail::FileStamps;

/// Looking, unlike inotify, also works on NFS and across an editor's renaming.
constexpr std::chrono::milliseconds look_interval{150};

/// Whether the files have changed, and have then stayed as they are from one look to the next.
bool has_settled_change(const FileStamps& read, FileStamps& last_seen) {
  FileStamps now;
  for (const auto& [path, stamp] : read) now.emplace(path, display::detail::stamp_of(path));
  return std::exchange(last_seen, now) == now && now != read;
}

template <typename Load>
auto reload(Watcher::Watched& watched, FileStamps& last_seen,
            const std::optional<net::Store>& store, Load load) -> std::optional<decltype(load())> {
  if (watched.main.empty() || !has_settled_change(watched.stamps, last_seen)) return {};
  try {
    auto loaded = load();
    if (store) deposit(loaded.bundle, *store);
    return loaded;
  } catch (const std::exception& error) {
    spdlog::error("{}\n  The edit is not taken up, and the show goes on as it was.", error.what());
    return {};
  }
}

}  // namespace

Watcher::Watcher(Watched rig, Watched scene, std::optional<net::Store> store,
                 std::function<display::Rig(display::Rig)> vet)
    : store_(std::move(store)),
      vet_(std::move(vet)),
      thread_([this, rig = std::move(rig), scene = std::move(scene)](const std::stop_token& stop) {
        watch(rig, scene, stop);
      }) {}

Watcher::Edit Watcher::take_edit() {
  const std::scoped_lock guard(mutex_);
  return std::exchange(edit_, {});
}

void Watcher::watch(Watched rig, Watched scene, const std::stop_token& stop) {
  FileStamps rig_seen;
  FileStamps scene_seen;
  for (std::unique_lock guard(mutex_); !stop.stop_requested();) {
    pause_.wait_for(guard, stop, look_interval, [] { return false; });
    if (!active_ || stop.stop_requested()) continue;
    guard.unlock();
    auto new_rig = reload(rig, rig_seen, store_, [&] {
      Loaded<display::Rig> loaded = load_rig(rig.main, &rig.stamps);
      loaded.value = std::make_shared<const display::Rig>(vet_(*loaded.value));
      return loaded;
    });
    auto new_scene =
        reload(scene, scene_seen, store_, [&] { return load_scene(scene.main, &scene.stamps); });
    guard.lock();
    if (new_rig) edit_.rig = std::move(new_rig);
    if (new_scene) edit_.scene = std::move(new_scene);
  }
}

}  // namespace cupola::runtime
