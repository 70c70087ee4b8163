#include "cupola/display/detail/files.hpp"

#include "commands.hpp"

namespace cupola::tool {

void execute(const Export& command) {
  const display::Place out{command.file.string()};
  if (display::detail::extension_of(command.file) != ".mpcdi") {
    throw display::InputError(out, "Cupola exports MPCDI. End the name in .mpcdi.");
  }
  // A site has paid for its calibration, and may have no other copy.
  std::error_code ignored;
  if (!command.force && std::filesystem::exists(command.file, ignored) &&
      !display::is_own_export(display::detail::read_file(command.file, SIZE_MAX))) {
    throw display::InputError(
        out, "there is a package here that Cupola did not write. Add --force to replace it.");
  }
  const display::Rig rig = command.rig.read();
  log_warnings(display::warnings_for(rig));
  for (const display::OutputSpec& output : rig.outputs) {
    if (output.stereo == display::Stereo::none) continue;
    log_warnings({display::located(
        output.place, "MPCDI has no stereo, so \"" + output.name +
                          "\" is exported as one picture, seen from between the eyes.")});
  }
  display::detail::prepare_directory(command.file.parent_path());
  display::detail::write_atomically(command.file, display::export_mpcdi(rig, command.profile));
}

}  // namespace cupola::tool
