#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "cupola/display/exchange.hpp"
#include "cupola/display/rig_check.hpp"
#include "cupola/runtime/node.hpp"

// One struct and one function for each subcommand. A function that returns has succeeded.
namespace cupola::tool {

struct RigChoice {
  std::filesystem::path file;
  double scale = 1;
  bool local = false;

  [[nodiscard]] display::Rig read() const {
    display::Rig rig = display::scaled(display::read_rig(file), scale);
    return local ? display::localised(std::move(rig)) : rig;
  }
};

/// A scene file or bare model; with none, the demo.
struct SceneChoice {
  std::optional<std::filesystem::path> file;

  [[nodiscard]] runtime::Scene read() const {
    return file ? runtime::read_scene(*file) : runtime::demo_scene();
  }
};

struct Run {
  RigChoice rig;
  SceneChoice scene;
  std::optional<std::string> node;
  runtime::RunOptions options;
  std::vector<std::string> arguments;  ///< As typed, for the nodes that this starts.
  bool quiet = false;                  ///< Leave the warnings about files to another node.
};

struct Check {
  RigChoice rig;
  SceneChoice scene;
  bool json = false;
};

struct Probe {
  RigChoice rig;
  std::filesystem::path directory;
};

struct Preview {
  RigChoice rig;
  SceneChoice scene;
  runtime::ViewOptions view;
  std::filesystem::path file;
  int size = 1024;
};

struct Import {
  std::vector<std::filesystem::path> sources;
  std::filesystem::path file;
  bool force = false;
};

struct Export {
  RigChoice rig;
  std::filesystem::path file;
  std::optional<display::MpcdiProfile> profile;
  bool force = false;
};

void execute(Run run);
void execute(const Check& check);
void execute(const Probe& probe);
void execute(const Preview& preview);
void execute(const Import& command);
void execute(const Export& command);

void log_warnings(const std::vector<std::string>& warnings);

struct Invocation {
  std::variant<Run, Check, Probe, Preview, Import, Export> command;
  bool verbose = false;
  std::optional<int> failure_descriptor;  ///< Where a launched node reports its failure.
};

/// Nothing if it has answered --help or --version. Throws `display::InputError` for bad usage.
[[nodiscard]] std::optional<Invocation> parse_command_line(int argc, const char* const* argv);

}  // namespace cupola::tool
