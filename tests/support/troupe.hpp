#pragma once

#include <optional>

#include "support/network.hpp"

namespace cupola::test {

/// Light enough for five processes on two cores, with a moving camera and moving entities.
extern const char* const light_scene_text;

/// A line of a node's statistics.
struct Presented {
  std::uint64_t frame = 0;
  std::string state;
  double time_s = 0;
  double at_ms = 0;
  std::string leader;
  int epoch = 0;
  std::size_t nodes = 0;
  std::string edition;
  std::string slow;
  std::optional<double> skew_ms;
  std::optional<double> clock_error_ms;  ///< All share this machine's clock, so the truth is known.
};

/// Nodes "a", "b" and so on with a key and a tiny wall each, as real processes.
class Troupe {
 public:
  /// On loopback, or one to each host of a network.
  explicit Troupe(std::size_t count, const Network* network = nullptr);

  [[nodiscard]] static std::string name_of(std::size_t node);
  [[nodiscard]] fs::path rig() const { return scratch / "rig.toml"; }
  [[nodiscard]] fs::path scene() const { return scratch / "light.toml"; }
  /// The options of a headless show with statistics.
  [[nodiscard]] Words options() const;

  /// By default with the light scene.
  Process& start(std::size_t node, const std::optional<Words>& more = {});
  /// Whether they all come to be in lock.
  [[nodiscard]] bool start_all();
  [[nodiscard]] Process& operator[](std::size_t node) { return nodes_.at(node).value(); }
  void signal(std::size_t node, int number);

  [[nodiscard]] std::vector<Presented> presented(std::size_t node) const;
  [[nodiscard]] Presented last(std::size_t node) const;

  /// Whether these come to present more frames with one another and with no other node.
  [[nodiscard]] bool in_lock(const std::vector<std::size_t>& some) const;
  [[nodiscard]] bool all_in_lock() const;

  /// Empty, or the first frame at which a node went back, or at which two differed under one leader
  /// or, unless the cluster was `divided`, at all.
  [[nodiscard]] std::string inconsistency(bool divided = false) const;

  Scratch scratch;
  std::string program = CUPOLA_PROGRAM;

 private:
  const Network* network_;
  std::deque<std::optional<Process>> nodes_;
};

}  // namespace cupola::test
