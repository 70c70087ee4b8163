#pragma once

#include <future>
#include <memory>
#include <optional>

#include "cupola/net/cluster.hpp"
#include "cupola/runtime/node.hpp"

#include "content/content.hpp"
#include "content/watcher.hpp"
#include "node/stage.hpp"

namespace cupola::runtime {

/// An edition that is ready to be drawn.
struct Production {
  Content content;
  std::unique_ptr<Scenery> scenery;
};

/// Gets ready whichever edition the cluster wants, and at the leader proposes edits. Its calls are
/// quick: fetching, reading and building go on in the background.
class Loader {
 public:
  /// Reads this node's own scene, which is slow. All arguments must outlive it.
  Loader(const NodeFiles& files, const RunOptions& options, const net::ClusterSettings& settings,
         net::Cluster& cluster, Stage& stage);
  ~Loader();

  /// Throws if this node cannot load the edition that is on show.
  void poll();

  /// The edition must be one that this has told the cluster it holds.
  [[nodiscard]] const Production& production(std::uint64_t edition) const;
  /// Makes it the one on show. True if that is a change.
  bool show(std::uint64_t edition);
  [[nodiscard]] const Production* showing() const { return showing_.get(); }

 private:
  [[nodiscard]] Watcher::Watched read_own_scene();
  [[nodiscard]] display::Rig vetted(display::Rig edited) const;
  [[nodiscard]] Content obtain(const net::Wanted& wanted, const std::vector<Content>& known,
                               const std::stop_token& stop) const;
  void start(const net::Wanted& wanted);
  void advance();
  void give_up(const std::exception& error);
  void propose_edit();

  const NodeFiles& files_;
  const RunOptions& options_;
  const net::ClusterSettings& settings_;
  net::Cluster& cluster_;
  Stage& stage_;

  Content own_;  ///< What this node was started with, until it has a production.
  std::exception_ptr own_error_;
  net::Clock::time_point began_;
  std::optional<Content> proposal_;
  std::uint32_t term_ = 0;  ///< In which that was proposed.
  std::optional<Watcher> watcher_;

  std::unique_ptr<Production> showing_;
  std::unique_ptr<Production> prepared_;
  std::unique_ptr<Production> next_;  ///< Being built, or built and not yet held.

  net::Wanted job_;
  int failed_fetches_ = 0;
  net::Clock::time_point next_try_;
  std::stop_source stop_;
  std::future<Content> reading_;
  std::future<void> building_;
};

}  // namespace cupola::runtime
