#include <spdlog/spdlog.h>

#include "commands.hpp"

namespace cupola::tool {

void execute(const Init& init) {
  display::DomePlan dome = init.dome;
  display::WallPlan wall = init.wall;
  dome.size = init.size.value_or(dome.size);
  wall.size = init.size.value_or(wall.size);
  const std::string text = init.is_dome ? display::starter_rig(dome) : display::starter_rig(wall);
  log_warnings(display::warnings_for(display::parse_rig(text, init.file)));
  write_new_rig(init.file, text, init.force);
  spdlog::info("{0} is written. To try it here: cupola run {0} --scale 0.25", init.file.string());
}

}  // namespace cupola::tool
