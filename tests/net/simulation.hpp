#pragma once

#include <deque>
#include <map>
#include <memory>
#include <random>
#include <vector>

#include "lock/lock.hpp"

namespace cupola::test {

using Ms = std::chrono::milliseconds;

/// Real `Lock`s on a make-believe network and clock, each with a program that draws. Everything
/// follows from the seed.
class SimulatedCluster {
 public:
  struct Shown {
    Ms at{0};
    std::uint64_t number = 0;
    std::uint64_t state = 0;
    std::uint64_t edition = 0;
    double time_s = 0;
    net::Release release;
  };

  struct Node {
    std::optional<net::Lock> lock;  ///< None while it is dead.
    Ms draw_time{2};
    Ms load_time{20};
    Ms frozen_until{0};
    bool misdraws = false;
    std::uint64_t rig = 1;
    std::uint64_t cannot_load = 0;
    Ms clock_ahead{0};
    std::vector<Shown> shown;  ///< Since it was last started.
    std::string log;

    Shown world;
    std::optional<Ms> drawing_until;
    bool awaits_swap = false;
    std::uint64_t loading = 0;
    Ms loading_until{0};
    Ms due{0};
  };

  static constexpr Ms step{4};

  SimulatedCluster(std::size_t count, net::Policy policy = {}, unsigned seed = 1);

  void start(std::size_t node);
  void start_all();
  /// A crash closes its sockets. A loss of power, `silently`, does not.
  void kill(std::size_t node, bool silently = false);
  void set_cut(std::size_t a, std::size_t b, bool cut);
  void isolate(std::size_t node, bool cut);
  void reset_link(std::size_t a, std::size_t b);
  void run(Ms time);

  [[nodiscard]] std::vector<std::size_t> leaders() const;
  [[nodiscard]] Ms now() const { return now_; }

  std::vector<Node> nodes;
  Ms most_delay{0};
  /// The first breach of a rule that must hold whatever happens.
  std::string violation;
  /// Frames for which two nodes that were not connected presented different states.
  std::size_t disagreements = 0;

 private:
  struct Packet {
    Ms arrives{0};
    enum class Kind { open, message, close } kind = Kind::message;
    net::Message message{};
  };
  /// One TCP connection. Index 0 is the side, or the packets toward the side, that called.
  struct Connection {
    std::array<std::size_t, 2> ends{};
    std::array<std::deque<Packet>, 2> packets{};
    std::array<bool, 2> closed{};
  };
  struct Side {
    std::shared_ptr<Connection> connection;
    bool cut = false;
    Ms next_call{0};
    Ms last_apart{0};
  };

  Side& side(std::size_t from, std::size_t to) { return sides_[from * nodes.size() + to]; }
  [[nodiscard]] bool awake(std::size_t node) const;
  void post(Connection& connection, std::size_t toward, Packet packet);
  void close(std::size_t node, std::size_t peer, bool silently = false);
  void call(std::size_t node);
  void deliver(std::size_t node);
  void settle(std::size_t node);
  void load(Node& node);
  void lead(Node& node);
  void draw(std::size_t index);
  void present(std::size_t index);

  net::ClusterSettings settings_;
  std::mt19937_64 random_;
  Ms now_{0};
  std::vector<Side> sides_;
  std::vector<std::shared_ptr<Connection>> connections_;
  std::multimap<std::uint64_t, std::pair<std::size_t, Shown>> presented_;
};

}  // namespace cupola::test
