#include "cupola/display/detail/files.hpp"

#include "commands.hpp"

namespace cupola::tool {

void execute(const Export& command) {
  const display::Place out{command.file.string()};
  if (display::detail::extension_of(command.file) != ".mpcdi") {
    throw display::InputError(out, "Cupola exports MPCDI. End the name in .mpcdi.");
  }
  if (std::error_code ignored;
      std::filesystem::equivalent(command.file, command.rig.file, ignored)) {
    throw display::InputError(
        out, "this is the calibration that is being read. Export to another file.");
  }
  const display::Rig rig = command.rig.read();
  log_warnings(display::warnings_for(rig));
  display::detail::prepare_directory(command.file.parent_path());
  display::detail::write_atomically(command.file, display::export_mpcdi(rig, command.profile));
}

}  // namespace cupola::tool
