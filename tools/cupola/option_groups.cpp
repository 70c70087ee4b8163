#include "option_groups.hpp"

#include <array>

namespace cupola::tool {
namespace {

display::Pose parse_camera(const std::string& text) {
  const std::vector<std::string> parts = CLI::detail::split(text, ',');
  std::array<double, 6> v{};
  if (parts.size() != v.size()) {
    throw CLI::ValidationError("--camera", "it takes six numbers, as in --camera=0,2,10,0,0,0");
  }
  for (std::size_t i = 0; i < v.size(); ++i) v[i] = number_in("--camera", parts[i], -1e12, 1e12);
  return {{v[0], v[1], v[2]}, display::rotation_from_degrees({v[3], v[4], v[5]})};
}

void add_inputs(CLI::App& command, runtime::Inputs& inputs) {
  add_address(command, "--cigi", inputs.cigi, "Listen here for a CIGI host");
  add_address(command, "--cigi-reply", inputs.cigi_reply, "Send Start of Frame and responses here");
  add_choice<runtime::CigiTiming>(command, "--cigi-timing", inputs.cigi_timing,
                                  {"auto", "synchronous", "asynchronous"},
                                  "Whether each frame waits for the host");
  add_address(command, "--fgfs", inputs.fgfs,
              "Listen here for FlightGear's or JSBSim's native FDM");
  add_address(command, "--xplane", inputs.xplane, "Ask the X-Plane there for its position");
  add_address(command, "--dis", inputs.dis, "Listen here for DIS traffic");
  CLI::Option* opentrack = add_address(command, "--opentrack", inputs.opentrack,
                                       "Listen here for OpenTrack's head poses");
  add_address(command, "--osc-tracker", inputs.osc_tracker, "Listen here for OSC head poses")
      ->excludes(opentrack);
}

}  // namespace

std::function<std::string(std::string)> finding(runtime::Shipped kind) {
  return [kind](const std::string& name) {
    return name.empty() ? name : runtime::find_named(kind, name).string();
  };
}

void add_rig(CLI::App& command, RigChoice& rig, Invocation& invocation) {
  add_text(command, "RIG", rig.file,
           "A rig file, a shipped rig's name, or any format that Cupola imports")
      ->transform(finding(runtime::Shipped::rigs))
      ->required()
      ->type_name("");
  add_number(command, "--scale", rig.scale, 0.001, 1.0, "Shrink every output by this factor")
      ->type_name("F");
  command.add_flag("--local", rig.local, "Put every node on this machine, whatever its address");
  command.add_flag("-v,--verbose", invocation.verbose, "Log more");
}

CLI::App& add_command(CLI::App& app, const std::string& name, const std::string& help,
                      RigChoice& rig, Invocation& invocation) {
  CLI::App& command = *app.add_subcommand(name, help);
  add_rig(command, rig, invocation);
  return command;
}

void add_detail(CLI::App& command, runtime::ViewOptions& view) {
  add_choice<runtime::Quality>(command, "--quality", view.quality, {"low", "medium", "high"},
                               "By default medium; low suits a software renderer");
  add_choice<runtime::Culling>(command, "--cull", view.culling, {"none", "frustum", "occlusion"},
                               "What to leave undrawn; by default occlusion");
}

void add_view(CLI::App& command, SceneChoice& scene, runtime::ViewOptions& view) {
  add_text(command, "--scene", scene.file,
           "A scene file or shipped name, a model, a film or a picture; by default the demo")
      ->transform(finding(runtime::Shipped::scenes))
      ->type_name("FILE");
  add_choice<runtime::Layout>(command, "--layout", view.layout,
                              {runtime::layout_names.begin(), runtime::layout_names.end()},
                              "Of a film or picture, in place of the guess");
  add_parsed(
      command, "--camera", [&view](const std::string& text) { view.camera = parse_camera(text); },
      "Hold the room's origin at this pose in the scene")
      ->type_name("X,Y,Z,YAW,PITCH,ROLL");
  add_number(command, "--at", view.start_s, -1e9, 1e9, "The simulated time of the first frame")
      ->type_name("SECONDS");
  add_parsed(
      command, "--time",
      [&view](const std::string& text) {
        view.time = runtime::parse_moment(text);
        if (!view.time)
          throw CLI::ValidationError(
              "--time",
              "it takes a local time such as 21:30, or a moment such as 2026-04-25T18:36Z");
      },
      "The time on Earth: local solar time, or a date and time with its zone")
      ->type_name("HH:MM|DATE");
  add_number(command, "--visibility", view.visibility_m, 1.0, 1e9, "In place of the scene's own")
      ->type_name("METRES");
  add_detail(command, view);
  add_choice<display::Pattern>(command, "--pattern", view.pattern,
                               {display::pattern_names.begin(), display::pattern_names.end()},
                               "Show a test pattern in place of the scene");
}

void add_key(CLI::App& command, runtime::KeyChoice& key) {
  CLI::Option* file =
      add_text(command, "--key", key.file, "The cluster key; by default the rig's, or the user's")
          ->type_name("FILE");
  command.add_flag("--insecure", key.insecure, "Use no key, even beyond loopback")->excludes(file);
}

void add_cache(CLI::App& command, std::optional<std::filesystem::path>& cache) {
  add_text(command, "--cache", cache, "Where to keep the show's files; by default ~/.cache/cupola")
      ->type_name("DIR");
}

void add_ssh(CLI::App& command, SshChoice& ssh) {
  add_text(command, "--ssh-config", ssh.config, "Use this in place of ~/.ssh/config")
      ->type_name("FILE");
  add_text(command, "--program", ssh.program,
           "Cupola on the nodes; by default where it is here, or on their PATH")
      ->type_name("PATH");
}

std::vector<std::string> arguments_of(const CLI::App& command, bool elsewhere) {
  const auto among = [](const std::string& name, const display::detail::Names& names) {
    return std::ranges::count(names, name) != 0;
  };
  std::vector<std::string> arguments;
  std::string rig;
  for (const CLI::Option* option : command.get_options()) {
    const std::string name = option->get_name();
    if (option->count() == 0) continue;
    if (elsewhere && among(name, {"--key", "--insecure", "--ssh-config", "--program"})) continue;
    std::string value = option->results().back();
    if (elsewhere && among(name, {"RIG", "--scene", "--capture", "--stats", "--cache", "--record",
                                  "--console-token", "--trace"}))
      value = std::filesystem::absolute(value);
    if (name == "RIG") {
      rig = value;
    } else {
      arguments.push_back(fmt::format("{}={}", name == "FILE" ? "--replay" : name, value));
    }
  }
  arguments.insert(arguments.end(), {"--", rig});
  return arguments;
}

CLI::Option* add_speed(CLI::App& command, Run& run) {
  return add_number(command, "--speed", run.options.replay_speed, 0.01, 1000.0,
                    "Play this many times as fast")
      ->type_name("F");
}

void add_presenting(CLI::App& command, Run& run) {
  runtime::RunOptions& options = run.options;
  command.add_flag("--headless", options.headless, "Open no windows");
  add_number(command, "--frames", options.frames, std::uint64_t{1}, std::uint64_t{1} << 53,
             "Stop the whole cluster after this many frames")
      ->type_name("N");
  command.add_flag("--fixed-step", options.fixed_step,
                   "Advance 1/rate a frame, unpaced: the same pictures every run");
  add_text(command, "--capture", options.capture_directory,
           "Write each output's last frame to DIR/<output>.png")
      ->type_name("DIR");
  add_text(command, "--stats", options.statistics_directory,
           "Append a line for each frame to DIR/<node>.jsonl")
      ->type_name("DIR");
  add_text(command, "--trace", options.trace, "Write all nodes' timings in the Chrome trace format")
      ->type_name("FILE");
  command.add_flag("--timings", options.shows_timings, "Show each node's timings on its outputs");
  command
      .add_flag("--hold-rate", options.holds_rate,
                "Give up detail, on all nodes alike, to keep the rate")
      ->excludes("--fixed-step");
  add_key(command, run.key);
  add_cache(command, run.cache);
}

void add_show(CLI::App& command, Run& run) {
  add_view(command, run.scene, run.options.view);
  add_presenting(command, run);
  add_inputs(command, run.options.inputs);
  add_address(command, "--console", run.console.page, "Serve the operator's page here");
  add_address(command, "--osc", run.console.osc, "Listen here for OSC show control");
  add_text(command, "--console-token", run.console.token_file,
           "The token for both; by default made from the key")
      ->type_name("FILE");
  add_text(command, "--record", run.options.record, "Record the show, for cupola replay")
      ->type_name("FILE");
}

}  // namespace cupola::tool
