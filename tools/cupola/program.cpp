#include "cupola/program.hpp"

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
      std::make_shared<spdlog::logger>(run != nullptr && run->node ? *run->node : "cupola",
                                       std::make_shared<spdlog::sinks::stderr_color_sink_mt>()));
  const bool lasting = run != nullptr || std::holds_alternative<Launch>(invocation.command);
  spdlog::set_pattern(lasting ? "%T %n %^%l%$: %v" : "%^%l%$: %v");
  spdlog::set_level(invocation.verbose ? spdlog::level::debug : spdlog::level::info);
}

void install(const runtime::Hooks& application, const std::vector<std::string>& passed_on,
             Invocation& invocation) {
  const auto into = [&](runtime::ViewOptions& view, SceneChoice& scene,
                        const std::optional<std::filesystem::path>& cache) {
    view.application = application;
    if (!scene.file)
      scene.file = runtime::scene_file_of(application, cache.value_or(runtime::usual_cache()));
  };
  if (auto* run = std::get_if<Run>(&invocation.command)) {
    SceneChoice usual = run->scene;
    into(run->options.view, usual, run->cache);
    run->usual_scene = usual.file;
    run->passed_on = passed_on;
  } else if (auto* launch = std::get_if<Launch>(&invocation.command)) {
    into(launch->run.options.view, launch->run.scene, launch->run.cache);
    launch->run.passed_on = passed_on;
  } else if (auto* preview = std::get_if<Preview>(&invocation.command)) {
    into(preview->view, preview->scene, {});
  } else if (auto* render = std::get_if<Render>(&invocation.command)) {
    into(render->job.view, render->scene, {});
  }
}

int report(const Failure& failure, bool leashed) {
  if (!leashed || !say("failed", failure.encode())) std::fprintf(stderr, "%s\n", failure.what());
  return failure.exit_status();
}

}  // namespace

}  // namespace cupola::tool

int cupola::run_program(int argc, const char* const* argv, const runtime::Hooks& application,
                        const std::vector<std::string>& passed_on) {
  using namespace cupola::tool;
  // OpenXR's loader would repeat its complaint at every try. Cupola says it once, with the cure.
  setenv("XR_LOADER_DEBUG", "none", 0);
  bool leashed = false;
  try {
    auto invocation = parse_command_line(argc, argv);
    if (!invocation) return 0;
    const auto* run = std::get_if<Run>(&invocation->command);
    leashed = run != nullptr && run->leashed;
    start_logging(*invocation);
    install(application, passed_on, *invocation);
    std::visit([](const auto& command) { execute(command); }, invocation->command);
    return 0;
  } catch (const std::exception& error) {
    return report(Failure::from(error), leashed);
  }
}
