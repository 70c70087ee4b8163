#include "cupola/display/detail/files.hpp"

#include "commands.hpp"

namespace cupola::tool {

void write_new_rig(const std::filesystem::path& file, const std::string& text, bool force) {
  const display::Place out{file.string()};
  if (display::detail::extension_of(file) != ".toml") {
    throw display::InputError(out, "a rig is a TOML file. End its name in .toml.");
  }
  // A rig is edited by hand, so one that says something else is somebody's work.
  std::error_code ignored;
  if (!force && std::filesystem::exists(file, ignored) &&
      display::detail::read_file(file, SIZE_MAX) != text) {
    throw display::InputError(out, "there is another rig here already. Add --force to replace it.");
  }
  display::detail::prepare_directory(file.parent_path());
  display::detail::write_atomically(file, text);
}

void execute(const Import& command) {
  const display::ImportedRig imported =
      display::import_rig(command.sources, command.file.parent_path());
  write_new_rig(command.file, imported.text, command.force);
  log_warnings(imported.warnings);
}

}  // namespace cupola::tool
