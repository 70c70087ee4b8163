#pragma once

#include "cupola/runtime/installation.hpp"

#include "commands.hpp"
#include "option_types.hpp"

// Options that several subcommands have.
namespace cupola::tool {

/// The option's own value is replaced, so the processes that this one starts get the same file.
std::function<std::string(std::string)> finding(runtime::Shipped kind);

void add_rig(CLI::App& command, RigChoice& rig, Invocation& invocation);
CLI::App& add_command(CLI::App& app, const std::string& name, const std::string& help,
                      RigChoice& rig, Invocation& invocation);
void add_detail(CLI::App& command, runtime::ViewOptions& view);
void add_view(CLI::App& command, SceneChoice& scene, runtime::ViewOptions& view);
void add_key(CLI::App& command, runtime::KeyChoice& key);
void add_cache(CLI::App& command, std::optional<std::filesystem::path>& cache);
void add_ssh(CLI::App& command, SshChoice& ssh);
/// The command's options and rig as they were given, for the processes that it starts. Those may
/// be elsewhere, and then need no key file and have another working directory.
std::vector<std::string> arguments_of(const CLI::App& command, bool elsewhere);

CLI::Option* add_speed(CLI::App& command, Run& run);
/// What a live show and a replay have in common.
void add_presenting(CLI::App& command, Run& run);

void add_show(CLI::App& command, Run& run);

}  // namespace cupola::tool
