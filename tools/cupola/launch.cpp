#include <csignal>

#include "commands.hpp"
#include "launching/launcher.hpp"

namespace cupola::tool {

void execute(const Launch& launch) {
  std::signal(SIGPIPE, SIG_IGN);
  const Run& run = launch.run;
  const auto loaded = runtime::load_rig(run.rig.file);
  const display::Rig rig = run.rig.adapt(*loaded.value);
  require_distinct_ports(rig);
  Parcel parcel{run.key.for_rig(rig), {loaded.bundle, {}}};
  if (run.scene.file) parcel.manifest.scene = runtime::load_scene(run.scene.file).bundle;
  // A node that is started again gets the same files, whatever has been edited since.
  const net::Store store(run.cache.value_or(usual_cache()));
  runtime::deposit(parcel.manifest.rig, store);
  runtime::deposit(parcel.manifest.scene, store);

  LaunchPlan plan{
      .nodes = {}, .restarts = rig.cluster.survives_follower, .parcel = &parcel, .store = &store};
  for (const display::NodeSpec& node : rig.nodes) {
    std::vector<std::string> arguments{"run", "--node=" + node.name, "--leashed", "--sent"};
    if (!plan.nodes.empty()) arguments.emplace_back("--quiet-files");
    arguments.insert(arguments.end(), run.arguments.begin(), run.arguments.end());
    plan.nodes.push_back({node.name, through_ssh(launch.ssh, node, arguments)});
  }
  launch_nodes(plan);
}

}  // namespace cupola::tool
