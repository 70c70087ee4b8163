#include "support/troupe.hpp"

#include <algorithm>
#include <csignal>
#include <fstream>
#include <map>
#include <numeric>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace cupola::test {
namespace {

Presented parse(const nlohmann::json& line) {
  Presented it{line.at("frame"),
               line.at("state"),
               line.at("time"),
               line.at("presented_ns").get<double>() / 1e6,
               line.at("leader"),
               line.at("epoch"),
               line.at("nodes"),
               line.at("edition"),
               {},
               {},
               {}};
  if (!line.at("slow").is_null()) it.slow = line.at("slow");
  if (!line.at("skew_ms").is_null()) it.skew_ms = line.at("skew_ms").get<double>();
  if (!line.at("leader_ns").is_null())
    it.clock_error_ms = line.at("leader_ns").get<double>() / 1e6 - it.at_ms;
  return it;
}

}  // namespace

const char* const light_scene_text = R"(
    camera.path = 'orbit'
    model = [{ name = 'box', shape = 'box', color = [0.8, 0.3, 0.1] }]
    entity = [{ model = 'box', position = [-9, -9, -9], grid = { count = [4, 4, 4], spacing = [6, 6, 6] } },
              { name = 'mover', model = 'box', path = 'orbit', scale = 0.2 },
              { parent = 'mover', model = 'box', position = [0, 9, -20], scale = 4 }]
    [[path]]
    name = 'orbit'
    keys = [{ time = 0 }, { time = 300, position = [5, 3, -8], orientation = [170, 40, 20] }])";

Troupe::Troupe(std::size_t count, const Network* network) : network_(network), nodes_(count) {
  std::string text = "cluster.key = 'cluster.key'\n";
  for (std::size_t i = 0; i < count; ++i) {
    text += fmt::format(
        "[[node]]\nname = '{0}'\naddress = '{1}:{2}'\n"
        "[[output]]\nname = '{0}'\nnode = '{0}'\ntype = 'wall'\nsize = [32, 32]\nsamples = 1\n"
        "lower_left = [-1, -1, -1]\nlower_right = [1, -1, -1]\nupper_left = [-1, 1, -1]\n",
        name_of(i), network != nullptr ? Network::address_of(i) : "127.0.0.1", free_port());
  }
  scratch.write(rig(), text);
  scratch.write(scene(), light_scene_text);
  run_cupola({"keygen", scratch / "cluster.key"});
}

std::string Troupe::name_of(std::size_t node) { return {static_cast<char>('a' + node)}; }

Words Troupe::options() const { return {"--headless", "--stats", scratch / "stats"}; }

Process& Troupe::start(std::size_t node, const std::optional<Words>& more) {
  const Words command = Words{program, "run", rig(), "--node", name_of(node)} + options() +
                        more.value_or(Words{"--scene", scene()});
  return nodes_.at(node).emplace((network_ != nullptr ? network_->on(node) : Words{}) + command);
}

bool Troupe::start_all() {
  for (std::size_t i = 0; i < nodes_.size(); ++i) start(i);
  return all_in_lock();
}

void Troupe::signal(std::size_t node, int number) { kill((*this)[node].pid(), number); }

std::vector<Presented> Troupe::presented(std::size_t node) const {
  std::vector<Presented> lines;
  for (const auto& line : statistics(scratch / "stats" / (name_of(node) + ".jsonl")))
    lines.push_back(parse(line));
  return lines;
}

// Only the end is read, since this is asked often while the nodes need the processor.
Presented Troupe::last(std::size_t node) const {
  std::ifstream file(scratch / "stats" / (name_of(node) + ".jsonl"), std::ios::ate);
  file.seekg(std::max<std::streamoff>(0, file.tellg() - std::streamoff{1500}));
  std::string whole;
  for (std::string line; std::getline(file, line) && !file.eof();) whole = line;
  return whole.empty() ? Presented{} : parse(nlohmann::json::parse(whole));
}

bool Troupe::in_lock(const std::vector<std::size_t>& some) const {
  std::map<std::size_t, std::uint64_t> before;
  for (const std::size_t node : some) before[node] = last(node).frame;
  return eventually([&] {
    const std::string leader = last(some.front()).leader;
    return std::ranges::all_of(some, [&](std::size_t node) {
      const Presented now = last(node);
      return now.frame > before[node] + 5 && now.nodes == some.size() && now.leader == leader;
    });
  });
}

bool Troupe::all_in_lock() const {
  std::vector<std::size_t> all(nodes_.size());
  std::iota(all.begin(), all.end(), 0);
  return in_lock(all);
}

std::string Troupe::inconsistency(bool divided) const {
  std::map<std::pair<std::uint64_t, std::string>, std::string> states;
  for (std::size_t node = 0; node < nodes_.size(); ++node) {
    std::optional<Presented> before;
    for (const Presented& now : presented(node)) {
      if (before && (now.frame <= before->frame || now.time_s < before->time_s))
        return fmt::format("{} went back at frame {}", name_of(node), now.frame);
      const std::string shown = now.state + now.edition;
      if (states.emplace(std::pair(now.frame, divided ? now.leader : ""), shown).first->second !=
          shown)
        return fmt::format("{} differs at frame {}", name_of(node), now.frame);
      before = now;
    }
  }
  return {};
}

}  // namespace cupola::test
