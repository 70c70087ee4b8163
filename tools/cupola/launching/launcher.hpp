#pragma once

#include <string>
#include <vector>

#include "leash.hpp"

namespace cupola::tool {

struct NodeCommand {
  std::string node;
  std::vector<std::string> command;
};

struct LaunchPlan {
  std::vector<NodeCommand> nodes;
  bool whole_show = true;  ///< False if the rig has other nodes, which are to outlive these.
  bool restarts = true;
  /// For nodes on other machines: what to send them, and where its files are.
  const Parcel* parcel = nullptr;
  const net::Store* store = nullptr;
};

/// Runs the nodes until the show ends, and starts again, with back-off, any that fails meanwhile.
/// If the show cannot start, or itself fails, this throws one `Failure`, the most direct, however
/// many nodes report it.
void launch_nodes(const LaunchPlan& plan);

}  // namespace cupola::tool
