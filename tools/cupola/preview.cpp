#include "cupola/display/preview.hpp"

#include "cupola/display/detail/files.hpp"

#include "commands.hpp"

namespace cupola::tool {

void execute(const Preview& preview) {
  // Also keeps a slip of the hand from overwriting a rig or a model.
  if (display::detail::extension_of(preview.file) != ".png") {
    throw display::InputError({preview.file.string()},
                              "a preview is a PNG file. End its name in .png.");
  }
  const display::Rig rig = preview.rig.read_screens();
  const runtime::Scene scene = preview.scene.read();
  log_warnings(display::warnings_for(rig));
  log_warnings(scene.warnings);
  display::detail::prepare_directory(preview.file.parent_path());
  const auto pictures = runtime::render_outputs(rig, scene, preview.view);
  display::write_png(preview.file, display::preview(rig, pictures, preview.size));
}

}  // namespace cupola::tool
