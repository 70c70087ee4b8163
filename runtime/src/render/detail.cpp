#include <algorithm>

#include "cupola/display/rig_check.hpp"
#include "cupola/runtime/renderer.hpp"

namespace cupola::runtime {

double pixel_angle_of(const display::Rig& rig) {
  const auto area = [](const display::OutputSpec& output) {
    return 1.0 * output.size.x * output.size.y;
  };
  double largest = 0;
  for (const display::OutputSpec& output : rig.outputs) largest = std::max(largest, area(output));
  double minutes = 0;
  for (std::size_t i = 0; i < rig.outputs.size(); ++i) {
    // An operator's small monitor is not to blur the lights on the dome.
    if (area(rig.outputs[i]) < largest / 2) continue;
    const display::Resolution resolution = display::resolution_of(rig, i);
    minutes = std::max(minutes, std::min(resolution.coarsest, 2 * resolution.median));
  }
  return minutes > 0 ? glm::radians(minutes / 60) : Detail().pixel_angle;
}

Detail detail_for(const display::Rig& rig, const Scene& scene, Quality quality,
                  const Hooks& application) {
  return {.quality = quality,
          .pixel_angle = pixel_angle_of(rig),
          .any_weather = has_weather_cues(scene) || application.changes_weather,
          .staging = staging_of(rig, scene),
          .application = application};
}

}  // namespace cupola::runtime
