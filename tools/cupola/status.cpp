#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "console/json.hpp"
#include "visiting.hpp"

namespace cupola::tool {
namespace {

const char* name_of(net::Role role) {
  constexpr std::array names{"seeking", "joining", "following", "gathering", "leading"};
  return names.at(static_cast<std::size_t>(role));
}

/// Of two leaders, the one whom the other will follow once they meet.
std::optional<std::size_t> leader_among(const std::vector<Answer>& answers) {
  const auto best = std::ranges::max_element(answers, {}, [](const Answer& answer) {
    const bool leads = answer.report && answer.report->role == net::Role::leading;
    return leads ? std::pair(answer.report->nodes, answer.report->epoch) : std::pair(0U, 0U);
  });
  if (!best->report || best->report->role != net::Role::leading) return {};
  return static_cast<std::size_t>(best - answers.begin());
}

void print_as_json(const net::Roster& roster, const std::vector<Answer>& answers) {
  const auto leader = leader_among(answers);
  Json all{{"leader", leader ? Json(roster.members[*leader].name) : Json()},
           {"nodes", Json::array()}};
  for (std::size_t i = 0; i < answers.size(); ++i) {
    const net::Member& member = roster.members[i];
    Json node{{"name", member.name}, {"host", member.host}, {"port", member.port}};
    if (const auto& report = answers[i].report) {
      node.update({{"role", name_of(report->role)},
                   {"leader", report->leader.empty() ? Json() : Json(report->leader)},
                   {"epoch", report->epoch},
                   {"nodes", report->nodes},
                   {"frame", report->frame ? Json(*report->frame) : Json()},
                   {"draw_ms", report->draw_ms},
                   {"skew_ms", report->skew_ms ? Json(*report->skew_ms) : Json()},
                   {"round_trip_ms", answers[i].round_trip_ms},
                   {"version", report->version}});
    } else {
      node.update({{"role", "absent"}, {"error", answers[i].error}});
    }
    all["nodes"].push_back(std::move(node));
  }
  print_json(all);
}

void print_as_table(const net::Roster& roster, const std::vector<Answer>& answers) {
  std::size_t width = 6;
  for (const net::Member& member : roster.members) width = std::max(width, member.name.size());
  constexpr auto row = "{1:<{0}}  {2:<9}  {3:<{0}}  {4:>5}  {5:>9}  {6:>8}  {7:>8}\n";
  fmt::print(row, width, "node", "role", "leader", "epoch", "frame", "draw ms", "skew ms");
  for (std::size_t i = 0; i < answers.size(); ++i) {
    const std::string& name = roster.members[i].name;
    if (const auto& report = answers[i].report) {
      fmt::print(row, width, name, name_of(report->role), report->leader, report->epoch,
                 report->frame ? std::to_string(*report->frame) : "-",
                 fmt::format("{:.1f}", report->draw_ms),
                 report->skew_ms ? fmt::format("{:+.2f}", *report->skew_ms) : "-");
    } else {
      const std::string& error = answers[i].error;
      fmt::print("{1:<{0}}  {2:<9}  it{3}\n", width, name, "absent",
                 error.substr(net::describe(roster.members[i]).size()));
    }
  }
}

}  // namespace

void execute(const Status& status) {
  const net::Roster roster = roster_of(status.rig, status.key);
  const std::vector<Answer> answers = ask_all(roster);
  status.json ? print_as_json(roster, answers) : print_as_table(roster, answers);
  if (std::ranges::none_of(answers, &Answer::answered))
    throw std::runtime_error("no node of this rig is running.");
}

}  // namespace cupola::tool
