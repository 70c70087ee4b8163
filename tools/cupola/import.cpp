#include "cupola/display/detail/files.hpp"

#include "commands.hpp"

namespace cupola::tool {

void execute(const Import& command) {
  const display::Place out{command.file.string()};
  if (display::detail::extension_of(command.file) != ".toml") {
    throw display::InputError(out, "a rig is a TOML file. End its name in .toml.");
  }
  const std::filesystem::path directory = command.file.parent_path();
  const display::ImportedRig imported = display::import_rig(command.sources, directory);
  // A rig is edited by hand, so one that says something else is somebody's work.
  std::error_code ignored;
  if (!command.force && std::filesystem::exists(command.file, ignored) &&
      display::detail::read_file(command.file, SIZE_MAX) != imported.text) {
    throw display::InputError(out, "there is another rig here already. Add --force to replace it.");
  }
  log_warnings(imported.warnings);
  display::detail::prepare_directory(directory);
  display::detail::write_atomically(command.file, imported.text);
}

}  // namespace cupola::tool
