#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "cupola/display/exchange.hpp"
#include "cupola/display/rig_check.hpp"
#include "cupola/display/starter.hpp"
#include "cupola/runtime/node.hpp"
#include "cupola/runtime/offline.hpp"

#include "console/console.hpp"
#include "launching/ssh.hpp"

// One struct and one function for each subcommand. A function that returns has succeeded.
namespace cupola::tool {

struct RigChoice {
  std::filesystem::path file;
  double scale = 1;
  bool local = false;

  [[nodiscard]] display::Rig adapt(display::Rig rig) const {
    rig = display::scaled(std::move(rig), scale);
    return local ? display::localised(std::move(rig)) : rig;
  }
  [[nodiscard]] display::Rig read() const { return adapt(display::read_rig(file)); }
  /// For what works on ray maps, which a headset does not have.
  [[nodiscard]] display::Rig read_screens() const {
    display::Rig rig = read();
    if (rig.outputs.empty() && !rig.headsets.empty())
      throw display::InputError({rig.file},
                                "it has only headsets, whose geometry is their runtime's. Use "
                                "cupola run with --capture.");
    return rig;
  }
};

/// A scene file, or a bare model or film; with none, the demo.
struct SceneChoice {
  std::optional<std::filesystem::path> file;

  [[nodiscard]] runtime::Scene read() const {
    return file ? runtime::read_scene(*file) : runtime::demo_scene();
  }
};

struct Run {
  RigChoice rig;
  SceneChoice scene;
  std::optional<std::filesystem::path> usual_scene;  ///< An application's, in place of the demo.
  std::optional<std::filesystem::path> replay;
  std::optional<std::string> node;
  runtime::RunOptions options;
  ConsoleChoice console;
  runtime::KeyChoice key;
  std::optional<std::filesystem::path> cache;
  std::vector<std::string> arguments;  ///< All that were given, for the nodes that this starts.
  std::vector<std::string> passed_on;  ///< An application's own, which go before those.
  bool leashed = false;                ///< A launcher has started it.
  bool sent = false;                   ///< And sends it its key and files.
  bool remote = false;                 ///< From another machine.
};

struct Launch {
  Run run;
  SshChoice ssh;
};

struct Status {
  RigChoice rig;
  runtime::KeyChoice key;
  bool json = false;
};

struct Stop {
  RigChoice rig;
  runtime::KeyChoice key;
};

struct Doctor {
  RigChoice rig;
  runtime::KeyChoice key;
  SshChoice ssh;
  std::optional<std::filesystem::path> cache;
  bool headless = false;
  bool json = false;
  std::vector<std::string> arguments;  ///< As for `Run`.
  std::optional<std::string> node;     ///< Examine this machine, for the doctor that started it.
  bool remote = false;
};

struct Keygen {
  std::optional<std::filesystem::path> file;
  bool force = false;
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

struct Render {
  RigChoice rig;
  SceneChoice scene;
  runtime::OfflineJob job;
  std::optional<std::string> output;
  std::optional<int> size;
  std::optional<double> duration_s;
  std::optional<std::uint64_t> frames;
  bool force = false;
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

struct Init {
  std::filesystem::path file = "rig.toml";
  bool is_dome = false;
  display::DomePlan dome;
  display::WallPlan wall;
  std::optional<glm::ivec2> size;
  bool force = false;
};

struct OptionUsage {
  std::string name;
  std::string value;  ///< What stands for it, as in "FILE" or "low|high". Empty for a flag.
  std::string help;
};

struct CommandUsage {
  std::string name;
  std::string help;
  std::vector<OptionUsage> options;
};

struct Describe {
  enum class As { manual, completion };
  As as = As::manual;
  std::vector<CommandUsage> commands;
};

void execute(Run run);
void execute(const Launch& launch);
void execute(const Status& status);
void execute(const Stop& stop);
void execute(const Doctor& doctor);
void execute(const Keygen& keygen);
void execute(const Check& check);
void execute(const Probe& probe);
void execute(const Preview& preview);
void execute(const Render& render);
void execute(const Import& command);
void execute(const Export& command);
void execute(const Init& init);
void execute(const Describe& describe);

/// Throws `display::InputError` rather than replace another rig, unless it is forced to.
void write_new_rig(const std::filesystem::path& file, const std::string& text, bool force);

/// Throws `display::InputError`.
void require_distinct_ports(const display::Rig& rig);

/// Throws `display::InputError` if the show would be recorded over a file.
void require_new_recording(const Run& run);

using display::log_warnings;

struct Invocation {
  std::variant<Run, Launch, Status, Stop, Doctor, Keygen, Check, Probe, Preview, Render, Import,
               Export, Init, Describe>
      command;
  bool verbose = false;
};

/// Nothing if it has answered --help or --version. Throws `display::InputError` for bad usage.
[[nodiscard]] std::optional<Invocation> parse_command_line(int argc, const char* const* argv);

}  // namespace cupola::tool
