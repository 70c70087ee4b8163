#include "visiting.hpp"

#include <algorithm>
#include <array>
#include <future>

namespace cupola::tool {

net::Roster roster_of(const RigChoice& rig, const runtime::KeyChoice& key) {
  const display::Rig read = rig.read();
  if (read.nodes.front().host.empty()) {
    throw display::InputError(
        {read.file},
        "its node has no address, so it cannot be reached. Give it one in a [[node]].");
  }
  return {runtime::members_of(read), key.for_rig(read)};
}

Answer ask(const net::Roster& roster, std::size_t node,
           const std::function<void(net::Visit&)>& more) {
  Answer answer;
  try {
    net::Visit visit(roster, node, net::Seconds(2));
    std::array<double, 9> trips_ms{};
    for (double& trip_ms : trips_ms) {
      const auto asked = net::Clock::now();
      answer.report = visit.ask();
      trip_ms = net::Seconds(net::Clock::now() - asked).count() * 1000;
    }
    std::ranges::sort(trips_ms);
    answer.round_trip_ms = trips_ms[trips_ms.size() / 2];
    if (more) more(visit);
  } catch (const net::ClusterError& error) {
    answer.error = error.what();
    answer.refused = error.cause() == net::ClusterError::Cause::refused;
  }
  return answer;
}

std::vector<Answer> ask_all(const net::Roster& roster,
                            const std::function<void(net::Visit&)>& more) {
  std::vector<std::future<Answer>> asked;
  asked.reserve(roster.members.size());
  for (std::size_t node = 0; node < roster.members.size(); ++node)
    asked.push_back(std::async(std::launch::async, [&, node] { return ask(roster, node, more); }));
  std::vector<Answer> answers;
  answers.reserve(asked.size());
  for (auto& answer : asked) answers.push_back(answer.get());
  const auto refusal = std::ranges::find_if(answers, &Answer::refused);
  if (refusal != answers.end() && std::ranges::none_of(answers, &Answer::answered))
    throw net::ClusterError(net::ClusterError::Cause::refused, refusal->error);
  return answers;
}

}  // namespace cupola::tool
