#include <cstdio>
#include <cstdlib>

#include <spdlog/sinks/stdout_color_sinks.h>
#include <spdlog/spdlog.h>

#include "commands.hpp"
#include "failure.hpp"
#include "launching/leash.hpp"

namespace cupola::tool {
namespace {

void start_logging(const Invocation& invocation) {
  const auto* run = std::get_if<Run>(&invocation.command);
  spdlog::set_default_logger(
      spdlog::stderr_color_mt(run != nullptr && run->node ? *run->node : "cupola"));
  const bool lasting = run != nullptr || std::holds_alternative<Launch>(invocation.command);
  spdlog::set_pattern(lasting ? "%T %n %^%l%$: %v" : "%^%l%$: %v");
  spdlog::set_level(invocation.verbose ? spdlog::level::debug : spdlog::level::info);
}

int report(const Failure& failure, bool leashed) {
  if (!leashed || !say("failed", failure.encode())) std::fprintf(stderr, "%s\n", failure.what());
  return failure.exit_status();
}

}  // namespace

void log_warnings(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) spdlog::warn(warning);
}

}  // namespace cupola::tool

int main(int argc, char** argv) {
  using namespace cupola::tool;
  // OpenXR's loader would repeat its complaint at every try. Cupola says it once, with the cure.
  setenv("XR_LOADER_DEBUG", "none", 0);
  bool leashed = false;
  try {
    const auto invocation = parse_command_line(argc, argv);
    if (!invocation) return 0;
    const auto* run = std::get_if<Run>(&invocation->command);
    leashed = run != nullptr && run->leashed;
    start_logging(*invocation);
    std::visit([](const auto& command) { execute(command); }, invocation->command);
    return 0;
  } catch (const std::exception& error) {
    return report(Failure::from(error), leashed);
  }
}
