#pragma once

#include <string>
#include <vector>

#include "leash.hpp"

namespace cupola::tool {

struct NodeCommand {
  std::size_t node = 0;
  std::vector<std::string> first;  ///< A remote node is sent the parcel from its first run.
  /// Every later run is, so that a bad edit of the rig cannot keep a node out.
  std::vector<std::string> again;
};

struct LaunchPlan {
  net::Roster roster;
  std::vector<NodeCommand> nodes;
  bool remote = false;
  bool restarts = true;
  Parcel parcel;
  net::Store store;  ///< Where the parcel's files are.
};

/// Runs the nodes until the show ends, and starts again, with back-off, any that fails meanwhile.
/// If the show cannot start, or itself fails, this throws one `Failure`, the most direct, however
/// many nodes report it.
void launch_nodes(const LaunchPlan& plan);

}  // namespace cupola::tool
