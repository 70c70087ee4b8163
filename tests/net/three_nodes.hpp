#pragma once

#include <atomic>
#include <future>

#include <gmock/gmock.h>
#include <spdlog/spdlog.h>

#include "cupola/net/cluster.hpp"

#include "support/process.hpp"

namespace cupola::net {

/// Nodes "a", "b" and "c" over real sockets and TLS, a thread each.
class ThreeNodes : public testing::Test {
 protected:
  using Hook = std::function<bool(Cluster&, std::uint64_t shown)>;

  /// spdlog makes its logger at first use, behind a guard that TSan cannot see in a library which
  /// was built without it.
  ThreeNodes() { spdlog::default_logger(); }

  /// Frame n is `delta_bytes` copies of the byte n.
  Bytes delta(std::uint64_t number) const {
    Bytes bytes(delta_bytes, static_cast<std::byte>(number));
    return bytes;
  }

  static Hook stop_after(std::uint64_t frames) {
    return [=](Cluster& cluster, std::uint64_t shown) {
      if (shown == frames) cluster.stop();
      return true;
    };
  }

  /// Runs a node with the settings as they are now. If `after_frame` says no, it vanishes. Gives
  /// the number of frames that it has shown, or its error.
  std::future<std::string> start(std::size_t self, const Hook& after_frame = {}) {
    ClusterSettings own = settings;
    own.self = self;
    return std::async(std::launch::async, [=, this]() -> std::string {
      try {
        return run(own, after_frame);
      } catch (const ClusterError& error) {
        return error.what();
      }
    });
  }

  bool all_show_more() const {
    const std::uint64_t before = newest;
    return test::eventually([&] { return newest > before + 20 && in_lock == 3; });
  }

  // A test of what is said must not hang on how soon a busy machine says it.
  ClusterSettings settings{.roster = {{{"a", "127.0.0.1", test::free_port()},
                                       {"b", "127.0.0.1", test::free_port()},
                                       {"c", "localhost", test::free_port()}},
                                      generate_key()},
                           .policy = {.start_wait = Seconds(60), .node_timeout = Seconds(20)}};
  Edition edition{.id = 1, .rigs = {0}};
  std::size_t delta_bytes = 100;
  std::atomic<bool> interrupted = false;
  std::atomic<std::uint64_t> newest = 0;
  std::atomic<std::uint32_t> in_lock = 0;

 private:
  std::string run(const ClusterSettings& own, const Hook& after_frame) {
    std::optional<Cluster> cluster;
    cluster.emplace(own, [&] {
      if (interrupted) cluster->stop();
      if (const auto wanted = cluster->wanted()) (void)cluster->hold(wanted->edition.id);
    });
    if (own.self == 0) cluster->propose(edition);
    const Leadership leadership{.due = {}, .step = [&](const Turn& turn) {
                                  return Step{0, delta(turn.number), delta(turn.number)};
                                }};
    std::uint64_t shown = 0;
    while (const auto frame = cluster->next_frame(leadership)) {
      if (frame->delta != delta(frame->number)) return "wrong frame";
      const auto release = cluster->await_swap(frame->number);
      if (!release) continue;
      newest = frame->number;
      in_lock = release->nodes;
      ++shown;
      if (after_frame && !after_frame(*cluster, shown)) break;
    }
    return std::to_string(shown);
  }
};

}  // namespace cupola::net
