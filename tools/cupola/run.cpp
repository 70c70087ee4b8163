#include <algorithm>
#include <csignal>
#include <cstdio>
#include <cstdlib>

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include "cupola/runtime/installation.hpp"
#include "cupola/runtime/recording.hpp"

#include "commands.hpp"
#include "launching/launcher.hpp"
#include "signals.hpp"

namespace cupola::tool {
namespace {

/// This process's rank, if mpirun or srun has started several.
std::optional<std::size_t> rank_in(const display::Rig& rig) {
  // A batch script has SLURM_PROCID and SLURM_NTASKS too, but only srun's tasks have a step.
  for (const auto& [rank_name, size_name] :
       {std::pair("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
        {"PMI_RANK", "PMI_SIZE"},
        {"SLURM_PROCID", "SLURM_STEP_NUM_TASKS"}}) {
    const char* rank = std::getenv(rank_name);
    const char* size = std::getenv(size_name);
    const std::size_t count = size != nullptr ? std::strtoul(size, nullptr, 10) : 0;
    if (rank == nullptr || count < 2) continue;
    const std::size_t own = std::strtoul(rank, nullptr, 10);
    if (std::max(count, own + 1) <= rig.nodes.size()) return own;
    throw display::InputError(
        {rig.file}, fmt::format("it has {0} nodes, but {1} processes were started. Give -n {0}.",
                                rig.nodes.size(), count));
  }
  return {};
}

std::vector<std::string> nodes_here(const display::Rig& rig) {
  if (const auto rank = rank_in(rig)) return {rig.nodes[*rank].name};
  std::vector<std::string> names;
  for (const display::NodeSpec& node : rig.nodes) {
    if (net::is_this_machine(node.host)) names.push_back(node.name);
  }
  if (names.empty()) {
    const display::NodeSpec& leader = rig.nodes.front();
    throw display::InputError(
        leader.place,
        fmt::format("no node has an address of this machine; \"{}\", for one, is at {}.\n"
                    "  Use cupola launch, or add --local to rehearse here.",
                    leader.name, leader.host));
  }
  return names;
}

void supervise(const Run& run, const runtime::Loaded<display::Rig>& loaded,
               const std::vector<std::string>& names) {
  const display::Rig& rig = *loaded.value;
  LaunchPlan plan{.roster = {runtime::members_of(rig), run.options.key},
                  .nodes = {},
                  .restarts = rig.cluster.survives_follower,
                  .parcel = {run.options.key, {loaded.bundle, {}}},
                  .store = net::Store(run.cache.value_or(runtime::usual_cache()))};
  runtime::deposit(loaded.bundle, plan.store);
  for (const std::string& name : names) {
    const auto command = [&](std::vector<std::string> words) {
      words.insert(words.begin(), {"run", "--node=" + name, "--leashed"});
      words.insert(words.begin(), run.passed_on.begin(), run.passed_on.end());
      const std::vector<std::string> program = own_command();
      words.insert(words.begin(), program.begin(), program.end());
      if (name != names.front()) words.emplace_back("--quiet-files");
      words.insert(words.end(), run.arguments.begin(), run.arguments.end());
      return words;
    };
    plan.nodes.push_back({display::find_node(rig, name), command({}), command({"--sent"})});
  }
  launch_nodes(plan);
}

std::shared_ptr<runtime::Recording> open_replay(const std::filesystem::path& file,
                                                const runtime::RunOptions& options) {
  auto recording = std::make_shared<runtime::Recording>(file);
  if (!options.quiet) log_warnings(recording->warnings());
  const double length_s = recording->time_s(recording->size() - 1) - recording->time_s(0);
  if (options.view.start_s > length_s + 1e-6)
    throw display::InputError(
        {file.string()}, fmt::format("--at is beyond its end. It is {:.1f} s long.", length_s));
  return recording;
}

void be_node(Run run, runtime::NodeFiles files) {
  const std::size_t node = display::find_node(*files.rig.value, *run.node);
  runtime::choose_display(files.rig.value->nodes[node], run.remote);
  if (run.replay) run.options.replay = open_replay(*run.replay, run.options);
  runtime::open_store(files, run.options, run.cache.value_or(runtime::usual_cache()));
  run.options.request = [&run] {
    return run.remote && stop_ordered() ? runtime::Request::stop : requested();
  };
  run.options.reached = [&run](runtime::Milestone milestone) {
    using runtime::Milestone;
    // Until then a signal ends the process at once, however long its files take to read.
    if (milestone == Milestone::loaded) return catch_stop_signals();
    const auto leave_at_once = [](int status, void*) {
      std::fflush(nullptr);
      std::_Exit(status);
    };
    if (milestone == Milestone::stuck) return void(on_exit(leave_at_once, nullptr));
    if (run.leashed) say(milestone == Milestone::showing ? "showing" : "ended");
  };
  std::optional<Console> console;
  if (run.console.page || run.console.osc)
    run.options.desk = console.emplace(run.console, run.options.key, run.rig.file).desk();
  runtime::run_node(files, node, run.options);
}

}  // namespace

void require_distinct_ports(const display::Rig& rig) {
  if (const auto clashes = display::port_clashes(rig); !clashes.empty()) {
    throw display::InputError(
        {}, clashes.front() + "\n  Give each node a port of its own, or add --local.");
  }
}

void require_new_recording(const Run& run) {
  if (run.options.record && std::filesystem::exists(*run.options.record))
    throw display::InputError({run.options.record->string()},
                              "it is there already. Record to another name, or remove it.");
}

void execute(Run run) {
  // A show must not end because whatever reads its log has.
  std::signal(SIGPIPE, SIG_IGN);
  runtime::NodeFiles files;
  files.adapt = [choice = run.rig](display::Rig rig) { return choice.adapt(std::move(rig)); };
  files.scene = run.scene.file;
  files.usual_scene = run.usual_scene;
  // Nor must it wait for a log that a broken network no longer carries away.
  if (run.remote) fcntl(STDERR_FILENO, F_SETFL, O_NONBLOCK);
  if (run.sent) {
    say("version", runtime::version());
    const Parcel parcel =
        receive_parcel(files.store.emplace(run.cache.value_or(runtime::usual_cache())));
    files.rig = runtime::load_rig(parcel.manifest.rig, *files.store);
    if (!parcel.manifest.scene.main.empty()) files.sent_scene = parcel.manifest.scene;
    run.options.key = parcel.key;
  } else {
    files.rig = runtime::load_rig(run.rig.file);
  }
  files.rig.value = std::make_shared<const display::Rig>(files.adapt(*files.rig.value));
  const display::Rig& rig = *files.rig.value;
  require_distinct_ports(rig);
  if (!run.sent) run.options.key = run.key.for_rig(rig);
  if (!run.node) {
    require_new_recording(run);
    (void)run.console.token(run.options.key);
    const std::vector<std::string> names = nodes_here(rig);
    if (rig.nodes.size() > 1) return supervise(run, files.rig, names);
    run.node = names.front();
  }
  be_node(std::move(run), std::move(files));
}

}  // namespace cupola::tool
