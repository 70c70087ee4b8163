// The benchmark of docs/performance.md.

#include <fstream>
#include <thread>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "cupola/display/detail/files.hpp"
#include "cupola/display/headless_context.hpp"

#include "speed/report.hpp"

namespace cupola::speed {
namespace {

Samples results_of(const Row& row) {
  Samples results = row.over;
  for (std::size_t i = 0; i < row.under.size(); ++i) results[i] /= row.under[i];
  return results;
}

bool meets(const Row& row) {
  const double result = median(results_of(row));
  return row.target->kind == Target::Kind::at_least ? result >= row.target->value
                                                    : result <= row.target->value;
}

nlohmann::ordered_json summary_of(const Samples& samples) {
  return {{"median", median(samples)},
          {"least", std::ranges::min(samples)},
          {"most", std::ranges::max(samples)},
          {"samples", samples}};
}

std::string processor() {
  std::ifstream facts("/proc/cpuinfo");
  for (std::string line; std::getline(facts, line);) {
    if (line.starts_with("model name")) return line.substr(line.find(':') + 2);
  }
  return "unknown";
}

const std::vector<std::pair<std::string, void (*)(Bench&)>> groups{
    {"peer", against_the_peer}, {"culling", culling}, {"tiles", tiles},
    {"stereo", stereo},         {"scale", scale},     {"lock", frame_lock},
    {"entities", entities},     {"start", start_up},  {"soak", soak}};

void run(const std::vector<std::string>& words) {
  Bench bench;
  std::filesystem::path json;
  std::vector<std::string> chosen;
  for (std::size_t i = 0; i < words.size(); ++i) {
    const bool has_value = i + 1 < words.size();
    if (words[i] == "--json" && has_value) {
      json = words[++i];
    } else if (words[i] == "--pictures" && has_value) {
      display::detail::prepare_directory(bench.pictures = words[++i]);
    } else if (words[i] == "--repeats" && has_value) {
      bench.repeats = std::max(1, std::stoi(words[++i]));
    } else if (words[i] == "--minutes" && has_value) {
      bench.soak_minutes = std::max(0.5, std::stod(words[++i]));
    } else if (std::ranges::any_of(groups,
                                   [&](const auto& group) { return group.first == words[i]; })) {
      chosen.push_back(words[i]);
    } else {
      throw std::invalid_argument(
          "usage: cupola_speed [--json FILE] [--pictures DIR] [--repeats N] [--minutes M]\n"
          "  [peer] [culling] [tiles] [stereo] [scale] [lock] [entities] [start] [soak]");
    }
  }
  for (const auto& [name, measure] : groups) {
    if (!chosen.empty() && std::ranges::count(chosen, name) == 0) continue;
    measure(bench);
    if (!json.empty()) bench.write_json(json);
  }
}

}  // namespace

void Bench::add(Row row) {
  const Samples results = results_of(row);
  fmt::print("{:<58} {:>8.4g} ({:.4g} to {:.4g})", row.name, median(results),
             std::ranges::min(results), std::ranges::max(results));
  fmt::print(" {}", row.under.empty() ? row.unit
                                      : fmt::format("= {:.4g} / {:.4g} {}", median(row.over),
                                                    median(row.under), row.unit));
  if (row.target)
    fmt::print("; target {} {}: {}",
               row.target->kind == Target::Kind::at_least ? ">=" : "<=", row.target->value,
               meets(row) ? "met" : "MISSED");
  std::string facts;
  for (const auto& [name, value] : row.facts)
    facts += fmt::format("{}{} {:.4g}", facts.empty() ? "\n    " : "; ", name, value);
  fmt::print("{}\n", facts);
  std::fflush(stdout);
  rows.push_back(std::move(row));
}

void Bench::write_json(const std::filesystem::path& file) const {
  const display::HeadlessContext context;
  const display::Driver driver = display::current_driver();
  nlohmann::ordered_json all{{"format", 1},
                             {"processor", processor()},
                             {"cores", std::thread::hardware_concurrency()},
                             {"renderer", driver.renderer},
                             {"driver", driver.version}};
  for (const Row& row : rows) {
    nlohmann::ordered_json& entry = all["rows"].emplace_back();
    entry = {{"name", row.name},
             {"result", summary_of(results_of(row))},
             {"unit", row.unit},
             {"facts", row.facts}};
    if (!row.under.empty())
      entry.update({{"over", summary_of(row.over)}, {"under", summary_of(row.under)}});
    if (row.target)
      entry.update(
          {{row.target->kind == Target::Kind::at_least ? "at_least" : "at_most", row.target->value},
           {"met", meets(row)}});
  }
  display::detail::write_atomically(file, all.dump(2) + '\n');
}

}  // namespace cupola::speed

int main(int argc, char** argv) {
  try {
    cupola::speed::run({argv + 1, argv + argc});
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
