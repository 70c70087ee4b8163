#include <csignal>

#include <fmt/core.h>

#include "cupola/net/cluster.hpp"

#include "commands.hpp"
#include "launcher.hpp"
#include "signals.hpp"

namespace cupola::tool {
namespace {

std::vector<std::string> nodes_here(const display::Rig& rig) {
  std::vector<std::string> names;
  for (const display::NodeSpec& node : rig.nodes) {
    if (net::is_this_machine(node.host)) names.push_back(node.name);
  }
  if (names.empty()) {
    const display::NodeSpec& leader = rig.nodes.front();
    throw display::InputError(
        leader.place,
        fmt::format("no node has an address of this machine; \"{}\", for one, is at {}.\n"
                    "  Run this on the nodes' machines, or add --local to rehearse here.",
                    leader.name, leader.host));
  }
  return names;
}

}  // namespace

void execute(Run run) {
  // A show must not end because whatever reads its log has.
  std::signal(SIGPIPE, SIG_IGN);
  const display::Rig rig = run.rig.read();
  if (const auto clashes = display::port_clashes(rig); !clashes.empty()) {
    throw display::InputError(
        {}, clashes.front() + "\n  Give each node a port of its own, or add --local.");
  }
  if (!run.node) {
    const std::vector<std::string> names = nodes_here(rig);
    if (names.size() > 1) {
      return launch_nodes(run.arguments, names, std::chrono::duration<double>(rig.frame_timeout_s));
    }
    run.node = names.front();
  }
  const std::size_t node = display::find_node(rig, *run.node);
  const runtime::Scene scene = run.scene.read();
  if (!run.quiet) {
    log_warnings(display::warnings_for(rig));
    log_warnings(scene.warnings);
  }
  catch_stop_signals();
  run.options.stop_requested = stop_requested;
  runtime::run_node(rig, node, scene, run.options);
}

}  // namespace cupola::tool
