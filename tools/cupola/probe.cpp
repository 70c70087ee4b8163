#include "cupola/display/probe.hpp"

#include "cupola/display/detail/files.hpp"
#include "cupola/display/headless_context.hpp"
#include "cupola/display/output.hpp"

#include "commands.hpp"

namespace cupola::tool {

void execute(const Probe& probe) {
  const display::Rig rig = probe.rig.read_screens();
  log_warnings(display::warnings_for(rig));
  display::detail::prepare_directory(probe.directory);
  const display::HeadlessContext context;
  for (std::size_t i = 0; i < rig.outputs.size(); ++i) {
    std::size_t page = 0;
    for (const display::Measurement& measurement : display::probe(rig, i)) {
      const std::string name = display::page_name(rig.outputs[i], page++);
      display::write_pfm(probe.directory / (name + ".rays.pfm"), measurement.rays);
      display::write_pfm(probe.directory / (name + ".blend.pfm"), measurement.blend);
    }
  }
}

}  // namespace cupola::tool
