#include <algorithm>
#include <array>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <fmt/format.h>

#include "cupola/display/detail/toml_reader.hpp"
#include "cupola/runtime/installation.hpp"

#include "option_groups.hpp"

namespace cupola::tool {
namespace {

void add_replay(CLI::App& app, Run& run, Invocation& invocation) {
  CLI::App& command = *app.add_subcommand("replay", "Show a recording on any rig");
  add_text(command, "FILE", run.replay, "What --record wrote")->required()->type_name("");
  add_rig(command, run.rig, invocation);
  add_text(command, "--node", run.node, "Be this one node, in this process")->type_name("NAME");
  add_number(command, "--at", run.options.view.start_s, 0.0, 1e9, "Start this far into it")
      ->type_name("SECONDS");
  add_speed(command, run);
  add_detail(command, run.options.view);
  add_presenting(command, run);
  command.callback([&] {
    run.arguments = arguments_of(command, false);
    invocation.command = run;
  });
}

void add_run(CLI::App& app, Run& run, Invocation& invocation) {
  CLI::App& command =
      add_command(app, "run", "Start the rig's nodes on this machine", run.rig, invocation);
  add_text(command, "--node", run.node, "Be this one node, in this process")->type_name("NAME");
  add_show(command, run);
  // Between the launcher and its nodes only.
  add_text(command, "--replay", run.replay, "")->group("");
  add_speed(command, run)->group("");
  command.add_flag("--leashed", run.leashed)->group("");
  command.add_flag("--sent", run.sent)->group("");
  command.add_flag("--remote", run.remote)->group("");
  command.add_flag("--quiet-files", run.options.quiet)->group("");
  command.callback([&] {
    run.arguments = arguments_of(command, false);
    invocation.command = run;
  });
}

void add_launch(CLI::App& app, Launch& launch, Invocation& invocation) {
  CLI::App& command =
      add_command(app, "launch", "Start every node through SSH", launch.run.rig, invocation);
  add_show(command, launch.run);
  add_ssh(command, launch.ssh);
  command.callback([&] {
    launch.run.arguments = arguments_of(command, true);
    invocation.command = launch;
  });
}

void add_status(CLI::App& app, Status& status, Invocation& invocation) {
  CLI::App& command =
      add_command(app, "status", "Ask each running node what it is doing", status.rig, invocation);
  add_key(command, status.key);
  command.add_flag("--json", status.json, "Report as JSON");
  command.callback([&] { invocation.command = status; });
}

void add_stop(CLI::App& app, Stop& stop, Invocation& invocation) {
  CLI::App& command = add_command(app, "stop", "End the show on every node", stop.rig, invocation);
  add_key(command, stop.key);
  command.callback([&] { invocation.command = stop; });
}

void add_doctor(CLI::App& app, Doctor& doctor, Invocation& invocation) {
  CLI::App& command =
      add_command(app, "doctor", "Check each node's machine before a show", doctor.rig, invocation);
  add_key(command, doctor.key);
  add_cache(command, doctor.cache);
  add_ssh(command, doctor.ssh);
  command.add_flag("--headless", doctor.headless, "Expect no display");
  command.add_flag("--json", doctor.json, "Report as JSON");
  // Between the doctor and what it starts only.
  add_text(command, "--node", doctor.node, "")->group("");
  command.add_flag("--remote", doctor.remote)->group("");
  command.callback([&] {
    doctor.arguments = arguments_of(command, true);
    invocation.command = doctor;
  });
}

void add_keygen(CLI::App& app, Keygen& keygen, Invocation& invocation) {
  CLI::App& command = *app.add_subcommand("keygen", "Make a cluster key");
  CLI::Option* named =
      add_text(command, "FILE", keygen.file, "By default ~/.config/cupola/cluster.key")
          ->type_name("");
  add_text(command, "--out", keygen.file, "The same")->type_name("FILE")->excludes(named);
  command.add_flag("--force", keygen.force, "Replace a key that is there already");
  command.callback([&] { invocation.command = keygen; });
}

void add_check(CLI::App& app, Check& check, Invocation& invocation) {
  CLI::App& command =
      add_command(app, "check", "Validate a rig without OpenGL", check.rig, invocation);
  add_text(command, "--scene", check.scene.file, "Also validate this scene or model")
      ->transform(finding(runtime::Shipped::scenes))
      ->type_name("FILE");
  command.add_flag("--json", check.json, "Report as JSON");
  command.callback([&] { invocation.command = check; });
}

void add_probe(CLI::App& app, Probe& probe, Invocation& invocation) {
  CLI::App& command =
      add_command(app, "probe", "Measure each pixel's ray and blend weight", probe.rig, invocation);
  add_text(command, "--out", probe.directory, "Where to write the PFM files")
      ->required()
      ->type_name("DIR");
  command.callback([&] { invocation.command = probe; });
}

void add_preview(CLI::App& app, Preview& preview, Invocation& invocation) {
  CLI::App& command =
      add_command(app, "preview", "Picture what the audience sees", preview.rig, invocation);
  add_view(command, preview.scene, preview.view);
  add_text(command, "--out", preview.file, "The picture to write")
      ->required()
      ->type_name("FILE.png");
  add_number(command, "--size", preview.size, 16, 4096, "Its longer side; by default 1024")
      ->type_name("PIXELS");
  command.callback([&] { invocation.command = preview; });
}

void add_render(CLI::App& app, Render& render, Invocation& invocation) {
  CLI::App& command = add_command(app, "render", "Draw a show into a film or numbered pictures",
                                  render.rig, invocation);
  add_view(command, render.scene, render.job.view);
  add_text(command, "--out", render.job.target,
           "show.mp4, frames/%05d.png, a directory, or one still.png")
      ->required()
      ->type_name("FILE");
  add_text(command, "--output", render.output, "Only this output of the rig")->type_name("NAME");
  add_number(command, "--size", render.size, 2, display::max_image_side,
             "Its longer side; by default the rig's")
      ->type_name("PIXELS");
  add_number(command, "--fps", render.job.rate_hz, 0.01, 1000.0, "Frames a second; by default 30")
      ->type_name("N");
  CLI::Option* duration = add_number(command, "--duration", render.duration_s, 0.001, 1e6,
                                     "By default until the last cue, film or path ends")
                              ->type_name("SECONDS");
  add_number(command, "--frames", render.frames, std::uint64_t{1}, std::uint64_t{100'000'000},
             "The same, in frames")
      ->type_name("N")
      ->excludes(duration);
  add_number(command, "--part", render.job.part_side, 16, 8192,
             "Draw in squares of this side; by default 2048")
      ->type_name("PIXELS");
  command.add_flag("--force", render.force, "Replace a film or frames that are there already");
  command.callback([&] { invocation.command = render; });
}

void add_import(CLI::App& app, Import& wanted, Invocation& invocation) {
  CLI::App& command =
      *app.add_subcommand("import", "Write another program's configuration as a rig file");
  command
      .add_option_function<std::vector<std::string>>(
          "FILE",
          [&](const std::vector<std::string>& files) {
            wanted.sources.assign(files.begin(), files.end());
          },
          "One configuration, or the calibrations of several projectors")
      ->required()
      ->type_name("");
  add_text(command, "--out", wanted.file, "The rig to write")->required()->type_name("RIG.toml");
  command.add_flag("--force", wanted.force, "Replace a rig that is there already");
  command.callback([&] { invocation.command = wanted; });
}

void add_export(CLI::App& app, Export& wanted, Invocation& invocation) {
  CLI::App& command =
      add_command(app, "export", "Write a rig's warp and blend as MPCDI", wanted.rig, invocation);
  add_text(command, "--out", wanted.file, "The package to write")
      ->required()
      ->type_name("FILE.mpcdi");
  command.add_flag("--force", wanted.force, "Replace a package that Cupola did not write");
  add_choice<display::MpcdiProfile>(command, "--profile", wanted.profile, {"3d", "a3"},
                                    "By default 3d, if every output fits a frustum");
  command.callback([&] { invocation.command = wanted; });
}

glm::ivec2 parse_size(const std::string& text) {
  const std::vector<std::string> sides = CLI::detail::split(text, 'x');
  if (sides.size() != 2) throw CLI::ValidationError("--size", "it is written as in 1920x1200");
  return {number_in("--size", sides[0], 16, 8192), number_in("--size", sides[1], 16, 8192)};
}

void add_init(CLI::App& app, Init& init, Invocation& invocation) {
  CLI::App& command = *app.add_subcommand("init", "Write a rig for a dome or a wall of monitors");
  CLI::Option* named = add_text(command, "FILE", init.file, "By default rig.toml")->type_name("");
  add_text(command, "--out", init.file, "The same")->type_name("FILE")->excludes(named);
  const std::array for_dome{
      add_number(command, "--radius", init.dome.radius_m, 0.25, 100.0, "Of a dome; by default 5")
          ->type_name("METRES"),
      add_number(command, "--projectors", init.dome.projectors, 1, display::max_starter_projectors,
                 "That light it; by default 5")
          ->type_name("N"),
      add_number(command, "--tilt", init.dome.tilt_deg, -90.0, 90.0,
                 "Positive lowers its front rim")
          ->type_name("DEGREES")};
  const std::array for_wall{
      add_number(command, "--rows", init.wall.rows, 1, 32, "Of monitors")->type_name("N"),
      add_number(command, "--columns", init.wall.columns, 1, 32, "Of monitors")->type_name("N"),
      add_number(command, "--diagonal", init.wall.diagonal_inches, 1.0, 500.0,
                 "Of one monitor; by default 27")
          ->type_name("INCHES"),
      add_number(command, "--bezel", init.wall.bezel_m, 0.0, 1.0, "On each side; by default 0.008")
          ->type_name("METRES")};
  add_parsed(
      command, "--size", [&init](const std::string& text) { init.size = parse_size(text); },
      "The pixels of one projector or monitor")
      ->type_name("WxH");
  command.add_flag("--force", init.force, "Replace a rig that is there already");
  command.callback([&, for_dome, for_wall] {
    const auto is_given = [](const CLI::Option* option) { return option->count() > 0; };
    init.is_dome = std::ranges::any_of(for_dome, is_given);
    if (init.is_dome == std::ranges::any_of(for_wall, is_given))
      throw CLI::ValidationError(
          "Give either --radius and --projectors for a dome, or --rows and --columns for monitors");
    invocation.command = init;
  });
}

std::string version_text() {
  std::string text = fmt::format("cupola {}", runtime::version());
  for (const runtime::Feature& feature : runtime::optional_features())
    text += fmt::format("\n{} {}: {}", feature.is_built_in ? "with" : "without", feature.name,
                        feature.use);
  return text;
}

std::vector<CommandUsage> usage_of(const CLI::App& app) {
  std::vector<CommandUsage> usage;
  const auto is_shown = [](const auto* it) { return !it->get_group().empty(); };
  for (const CLI::App* command : app.get_subcommands(is_shown)) {
    usage.push_back({command->get_name(), command->get_description(), {}});
    for (const CLI::Option* option : command->get_options(is_shown)) {
      if (option == command->get_help_ptr()) continue;
      usage.back().options.push_back({option->get_name(),
                                      option->get_expected_max() > 0 ? option->get_type_name() : "",
                                      option->get_description()});
    }
  }
  return usage;
}

/// For the build, which makes the manual page and the completion with it.
void add_describe(CLI::App& app, Describe& describe, Invocation& invocation) {
  CLI::App& command = *app.add_subcommand("describe")->group("");
  add_choice<Describe::As>(command, "--as", describe.as, {"manual", "completion"}, "");
  command.callback([&] {
    describe.commands = usage_of(app);
    invocation.command = describe;
  });
}

}  // namespace

std::optional<Invocation> parse_command_line(int argc, const char* const* argv) {
  CLI::App app("One simulated world, in step, on any arrangement of screens.",
               argc > 0 ? std::filesystem::path(argv[0]).filename() : "cupola");
  app.set_version_flag("--version", version_text());
  app.require_subcommand(1);
  app.get_formatter()->column_width(36);
  Invocation invocation;
  Run run;
  Launch launch;
  Status status;
  Stop stop;
  Doctor doctor;
  Keygen keygen;
  Check check;
  Probe probe;
  Preview preview;
  Render render;
  Import to_import;
  Export to_export;
  Init init;
  Describe describe;
  add_run(app, run, invocation);
  add_replay(app, run, invocation);
  add_launch(app, launch, invocation);
  add_status(app, status, invocation);
  add_stop(app, stop, invocation);
  add_doctor(app, doctor, invocation);
  add_keygen(app, keygen, invocation);
  add_check(app, check, invocation);
  add_probe(app, probe, invocation);
  add_preview(app, preview, invocation);
  add_render(app, render, invocation);
  add_import(app, to_import, invocation);
  add_export(app, to_export, invocation);
  add_init(app, init, invocation);
  add_describe(app, describe, invocation);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& answered) {
    app.exit(answered);
    return {};
  } catch (const CLI::ParseError& error) {
    const auto chosen = app.get_subcommands();
    if (!chosen.empty()) {
      throw display::InputError(
          {}, fmt::format("{}.\n  See cupola {} --help.", error.what(), chosen[0]->get_name()));
    }
    display::detail::Names names;
    const std::vector<CommandUsage> usage = usage_of(app);
    for (const CommandUsage& command : usage) names.push_back(command.name);
    throw display::InputError({}, argc < 2
                                      ? app.help()
                                      : fmt::format("unknown command \"{}\". {}", argv[1],
                                                    display::detail::suggestion(argv[1], names)));
  }
  return invocation;
}

}  // namespace cupola::tool
