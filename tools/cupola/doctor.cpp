#include <algorithm>
#include <csignal>
#include <deque>

#include <fmt/format.h>

#include "cupola/display/headless_context.hpp"
#include "cupola/display/headset.hpp"
#include "cupola/display/windows.hpp"
#include "cupola/runtime/installation.hpp"

#include "console/json.hpp"
#include "launching/leash.hpp"
#include "visiting.hpp"

namespace cupola::tool {
namespace {

using namespace std::chrono_literals;

constexpr auto time_to_examine = 60s;
/// A frame takes a round trip and a half, which should leave most of the period for drawing.
constexpr double most_of_period_for_round_trip = 0.25;

void note_driver(Json& found) {
  const display::Driver driver = display::current_driver();
  found.update({{"gl_version", driver.version}, {"gl_renderer", driver.renderer}});
}

void examine_graphics(const std::vector<display::OutputSpec>& outputs, bool headless, Json& found) {
  try {
    if (!headless) {
      const display::Windows windows;
      note_driver(found);
      found["swap_group"] = windows.offers_swap_group();
      for (const display::Monitor& monitor : windows.monitors()) {
        found["monitors"].push_back({{"name", monitor.name},
                                     {"size", {monitor.size.x, monitor.size.y}},
                                     {"refresh_hz", monitor.refresh_hz}});
      }
      return windows.check(outputs);
    }
  } catch (const std::runtime_error& error) {
    found["problems"].push_back(error.what());
    if (found.contains("gl_version")) return;
  }
  try {
    const display::HeadlessContext context;
    note_driver(found);
  } catch (const std::runtime_error& error) {
    found["problems"].push_back(error.what());
  }
}

/// The part that runs on the node's machine. It answers at the node's address until dismissed.
void examine_this_machine(const Doctor& doctor) {
  say("version", runtime::version());
  const net::Store store(doctor.cache.value_or(runtime::usual_cache()));
  const Parcel parcel = receive_parcel(store);
  const display::Rig rig = doctor.rig.adapt(*runtime::load_rig(parcel.manifest.rig, store).value);
  const std::size_t node = display::find_node(rig, *doctor.node);
  runtime::choose_display(rig.nodes[node], doctor.remote);

  Json found{{"monitors", Json::array()}, {"problems", Json::array()}};
  std::vector<display::OutputSpec> outputs;
  std::ranges::copy_if(rig.outputs, std::back_inserter(outputs),
                       [&](const display::OutputSpec& output) { return output.node == node; });
  const display::HeadsetSpec* headset = display::headset_of(rig, node);
  if (headset != nullptr && headset->mirror) outputs.push_back(*headset->mirror);
  try {
    if (headset != nullptr) found["headset"] = display::find_headset(doctor.headless);
  } catch (const display::HeadsetError& error) {
    found["problems"].push_back(error.what());
  }
  if (!outputs.empty() || headset != nullptr) examine_graphics(outputs, doctor.headless, found);
  std::optional<net::StandIn> stand_in;
  try {
    stand_in.emplace(net::Roster{runtime::members_of(rig), parcel.key}, node);
  } catch (const net::ClusterError& error) {
    found["cannot_listen"] = error.what();
  }
  say("found", text_of(found));
  // The doctor visits only once it has waited for the slowest machine.
  await_dismissal(2 * time_to_examine);
}

struct Patient {
  Patient(std::vector<std::string> command, const Parcel& parcel, const net::Store& store)
      : leash(std::move(command), true, &parcel, &store) {}

  [[nodiscard]] bool pending() { return !found.is_object() && leash.child().running(); }

  void listen() {
    leash.child().pump();
    while (const auto line = leash.next_log_line()) last_words = *line;
    while (const auto said = leash.next_said()) {
      if (said->word == "version") version = said->text;
      if (said->word == "found") found = Json::parse(said->text, nullptr, false);
    }
  }

  Leash leash;
  std::string version;
  std::string last_words = "it gave no answer";
  Json found;
};

Json diagnosis(const Patient& patient, const net::Roster& roster, std::size_t node,
               double rate_hz) {
  Json result{{"name", roster.members[node].name},
              {"reachable", false},
              {"version", patient.version.empty() ? Json() : Json(patient.version)},
              {"problems", Json::array()}};
  if (patient.found.is_object()) result.update(patient.found);
  const auto complain = [&](const std::string& problem) { result["problems"].push_back(problem); };
  if (!patient.version.empty() && patient.version != runtime::version())
    complain(fmt::format("it has Cupola {}, and this is {}.", patient.version, runtime::version()));
  if (!patient.found.is_object()) {
    complain("it cannot be examined: " + patient.last_words);
    return result;
  }
  const std::string cannot_listen = result.value("cannot_listen", "");
  result.erase("cannot_listen");
  const Answer answer = roster.members[node].host.empty() ? Answer{} : ask(roster, node);
  result["reachable"] = answer.error.empty();
  // A port that is taken by the node itself, in a show, is no problem.
  if (!answer.error.empty()) complain(cannot_listen.empty() ? answer.error : cannot_listen);
  if (!answer.report) return result;
  result["round_trip_ms"] = answer.round_trip_ms;
  if (answer.round_trip_ms > most_of_period_for_round_trip * 1000 / rate_hz)
    result["notes"].push_back("the round trip takes over a quarter of a frame.");
  return result;
}

void print_node(const Json& node) {
  const Json& problems = node["problems"];
  fmt::print("{}: {}\n", node.value("name", ""), problems.empty() ? "ready" : "NOT READY");
  if (node["version"].is_string()) fmt::print("  Cupola {}\n", node.value("version", ""));
  if (node.contains("round_trip_ms"))
    fmt::print("  round trip {:.2f} ms\n", node.value("round_trip_ms", 0.0));
  if (node.contains("gl_version")) {
    fmt::print("  OpenGL {} on {}{}\n", node.value("gl_version", ""), node.value("gl_renderer", ""),
               node.value("swap_group", false) ? ", with swap groups" : "");
  }
  for (const Json& monitor : node.value("monitors", Json::array())) {
    fmt::print("  monitor \"{}\", {} at {} Hz\n", monitor.value("name", ""),
               fmt::join(monitor.value("size", std::vector<int>()), "x"),
               monitor.value("refresh_hz", 0));
  }
  for (const Json& note : node.value("notes", Json::array()))
    fmt::print("  note: {}\n", note.get<std::string>());
  for (const Json& problem : problems) fmt::print("  problem: {}\n", problem.get<std::string>());
}

}  // namespace

void execute(const Doctor& doctor) {
  std::signal(SIGPIPE, SIG_IGN);
  if (doctor.node) return examine_this_machine(doctor);
  const auto loaded = runtime::load_rig(doctor.rig.file);
  const display::Rig rig = doctor.rig.adapt(*loaded.value);
  require_distinct_ports(rig);
  const Parcel parcel{doctor.key.for_rig(rig), {loaded.bundle, {}}};
  const net::Store store(doctor.cache.value_or(runtime::usual_cache()));
  runtime::deposit(loaded.bundle, store);

  std::deque<Patient> patients;
  for (const display::NodeSpec& node : rig.nodes) {
    std::vector<std::string> command{"doctor", "--node=" + node.name};
    command.insert(command.end(), doctor.arguments.begin(), doctor.arguments.end());
    if (doctor.ssh.config || doctor.ssh.program || !node.ssh.empty() ||
        !net::is_this_machine(node.host)) {
      command.insert(command.begin() + 1, "--remote");
      command = through_ssh(doctor.ssh, node, command);
    } else {
      const std::vector<std::string> program = own_command();
      command.insert(command.begin(), program.begin(), program.end());
    }
    patients.emplace_back(std::move(command), parcel, store);
  }
  for (const auto deadline = net::Clock::now() + time_to_examine; net::Clock::now() < deadline;) {
    std::vector<Child*> awaited;
    for (Patient& patient : patients) {
      patient.listen();
      if (patient.pending()) awaited.push_back(&patient.leash.child());
    }
    if (awaited.empty()) break;
    Child::await_any(awaited, 10ms);
  }

  Json nodes = Json::array();
  for (std::size_t i = 0; i < patients.size(); ++i)
    nodes.push_back(diagnosis(patients[i], {runtime::members_of(rig), parcel.key}, i, rig.rate_hz));
  // Each gives up the node's port before this returns, so that a show can start straight away.
  for (Patient& patient : patients) patient.leash.order_stop();
  for (const auto deadline = net::Clock::now() + 2s; Patient & patient : patients) {
    for (Child* child = &patient.leash.child(); child->running() && net::Clock::now() < deadline;) {
      Child::await_any({&child, 1}, 10ms);
      child->pump();
    }
  }
  if (doctor.json) print_json({{"nodes", nodes}});
  std::size_t unready = 0;
  for (const Json& node : nodes) {
    if (!doctor.json) print_node(node);
    unready += node["problems"].empty() ? 0 : 1;
  }
  if (unready > 0)
    throw std::runtime_error(fmt::format("not ready: {} of {} nodes.", unready, nodes.size()));
}

}  // namespace cupola::tool
