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
  require_new_recording(run);
  const std::optional<net::Key> key = run.key.for_rig(rig);
  (void)run.console.token(key);
  LaunchPlan plan{.roster = {runtime::members_of(rig), key},
                  .nodes = {},
                  .remote = true,
                  .restarts = rig.cluster.survives_follower,
                  .parcel = {key, {loaded.bundle, {}}},
                  .store = net::Store(run.cache.value_or(runtime::usual_cache()))};
  runtime::Manifest& manifest = plan.parcel.manifest;
  if (run.scene.file) manifest.scene = runtime::load_scene(run.scene.file).bundle;
  // A node that is started again gets the same files, whatever has been edited since.
  runtime::deposit(manifest.rig, plan.store);
  runtime::deposit(manifest.scene, plan.store);

  for (const display::NodeSpec& node : rig.nodes) {
    std::vector<std::string> arguments{"run", "--node=" + node.name, "--leashed", "--sent",
                                       "--remote"};
    arguments.insert(arguments.begin(), run.passed_on.begin(), run.passed_on.end());
    if (!plan.nodes.empty()) arguments.emplace_back("--quiet-files");
    arguments.insert(arguments.end(), run.arguments.begin(), run.arguments.end());
    const std::vector<std::string> command = through_ssh(launch.ssh, node, arguments);
    plan.nodes.push_back({plan.nodes.size(), command, command});
  }
  launch_nodes(plan);
}

}  // namespace cupola::tool
