#include "cupola/display/preview.hpp"

#include "preview/audience_view.hpp"

namespace cupola::display {

glm::vec3 colour_for(std::size_t number) {
  return 0.5F + 0.5F * glm::cos(2.4F * static_cast<float>(number) + glm::vec3(0, 2.094, 4.189));
}

Picture coverage_map(const Rig& rig, int long_side) {
  const AudienceView view = audience_view(rig, long_side);
  Image<glm::vec4> sums(view.size, glm::vec4(0));
  for (std::size_t i = 0; i < rig.outputs.size(); ++i) {
    for (const Viewport& viewport : rig.outputs[i].viewports) {
      throw_picture(viewport, rig.viewer, view, [&](glm::ivec2 pixel, glm::dvec2, double) {
        sums.at(pixel.x, pixel.y) += glm::vec4(colour_for(i), 1);
      });
    }
  }
  Picture picture(view.size, glm::u8vec4(0, 0, 0, 255));
  for (const ScreenSpec& screen : rig.screens) {
    for (const glm::dvec3 point : spread_over(screen.surface, 4 * long_side * long_side)) {
      const auto at = view.through_lens(point - rig.viewer.pose.position);
      if (!at) continue;
      const glm::dvec2 share =
          glm::dvec2(at->x - view.low.x, view.high.y - at->y) / (view.high - view.low);
      const glm::ivec2 pixel = glm::floor(glm::clamp(share, -1.0, 2.0) * glm::dvec2(view.size));
      if (picture.contains(pixel.x, pixel.y)) picture.at(pixel.x, pixel.y) = {48, 48, 48, 255};
    }
  }
  for (std::size_t i = 0; i < sums.pixels.size(); ++i) {
    const glm::vec4 sum = sums.pixels[i];
    if (sum.a > 0) picture.pixels[i] = {glm::vec3(sum) * (255 / (sum.a + 1)), 255};
  }
  return picture;
}

}  // namespace cupola::display
