#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "cupola/net/member.hpp"
#include "cupola/net/store.hpp"

// The values that pass between frame lock and the program that it keeps in step.
namespace cupola::net {

constexpr std::size_t max_state_bytes = std::size_t{64} << 20;

/// What a cluster does about nodes that are missing, silent or late.
struct Policy {
  Seconds start_wait{3};          ///< Before the first frame, for nodes that have not been started.
  Seconds join_timeout{60};       ///< The same for nodes that are loading, and for the first node.
  Seconds node_timeout{0.2};      ///< The silence after which a node is taken for dead.
  Seconds frame_timeout{30};      ///< How long a living node may take over one frame.
  bool survives_follower = true;  ///< Otherwise the loss of any node ends the show.
  bool survives_leader = true;

  bool operator==(const Policy&) const = default;
};

/// One version of the show's files. Every node in a frame has the same edition loaded.
struct Edition {
  std::uint64_t id = 0;  ///< Zero for none.
  /// The rigs with which a node may have been started: this edition's, and those before it.
  std::vector<std::uint64_t> rigs{};
  std::vector<FileId> files{};  ///< These are served to other nodes, and no others.
  Bytes manifest{};             ///< What the files are for. To this module it is only bytes.
};

/// An edition that this node should load.
struct Wanted {
  Edition edition;
  std::size_t source = 0;  ///< The member that has its files.
  bool in_show = false;    ///< Frames are being shown meanwhile.
  bool optional = false;   ///< It is an edit, which this node may decline.
};

constexpr std::size_t max_note_bytes = 65'536;

/// What a node last told the leader with its `ready`. To this module it is only bytes.
struct Note {
  std::size_t member = 0;
  Bytes bytes;
};

/// What the leader is to make the next frame from.
struct Turn {
  std::uint64_t number = 0;
  std::uint64_t edition = 0;
  std::optional<double> not_before_s;  ///< The latest time that any of its nodes has had.
  bool needs_snapshot = false;         ///< Some node is joining.
  std::uint32_t term = 0;              ///< Changes each time that this node comes to lead.
  std::vector<Note> notes{};           ///< Of the nodes in lock that have one, this one among them.
};

/// The leader's answer to a `Turn`.
struct Step {
  double time_s = 0;
  Bytes delta;                      ///< From the frame that the leader had last.
  std::optional<Bytes> snapshot{};  ///< From nothing.
};

struct Frame {
  /// It never goes back. It skips ahead when a node joins that has counted further.
  std::uint64_t number = 0;
  std::uint64_t edition = 0;
  bool is_snapshot = false;  ///< `delta` starts from nothing, not from the frame before.
  Bytes delta;
};

/// Leave to swap: every node in lock has drawn this frame, and all agree on its state.
struct Release {
  std::size_t leader = 0;
  std::uint32_t epoch = 0;
  std::uint32_t nodes = 1;
  std::size_t slowest = 0;  ///< The member that was ready last.
  Seconds slowest_took{0};
  /// What to add to this node's clock to have the leader's, once that is known.
  std::optional<Clock::duration> to_leader_clock;
  /// How long after the leader this node made the swap before this one.
  std::optional<Seconds> skew;
};

}  // namespace cupola::net
