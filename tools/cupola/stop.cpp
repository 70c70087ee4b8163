#include <algorithm>
#include <thread>

#include <spdlog/spdlog.h>

#include "visiting.hpp"

namespace cupola::tool {

void execute(const Stop& stop) {
  using namespace std::chrono_literals;
  const net::Roster roster = roster_of(stop.rig, stop.key);
  const auto deadline = net::Clock::now() + 15s;
  // Again and again, for a node that was cut off from the others or was only just starting.
  for (bool first = true;; first = false) {
    const std::vector<Answer> answers =
        ask_all(roster, [](net::Visit& visit) { visit.stop_show(); });
    std::vector<std::string> running;
    for (std::size_t i = 0; i < answers.size(); ++i) {
      if (answers[i].answered()) running.push_back(net::describe(roster.members[i]));
    }
    for (const Answer& answer : answers) {
      // It may be frozen or cut off, and would go on by itself.
      if (first && !answer.answered()) spdlog::warn(answer.error);
    }
    if (running.empty())
      return fmt::print("{}\n", first ? "No node of this rig answers." : "The show has stopped.");
    if (net::Clock::now() > deadline)
      throw std::runtime_error(fmt::format("still running: {}.", fmt::join(running, ", ")));
    std::this_thread::sleep_for(100ms);
  }
}

}  // namespace cupola::tool
