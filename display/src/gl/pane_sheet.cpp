#include "gl/pane_sheet.hpp"

namespace cupola::display {
namespace {

template <typename Texel>
gl::Texture texture_of(const Image<Texel>& image, GLenum format) {
  if (image.pixels.empty()) return {};
  gl::Texture texture = gl::make_texture(format, image.size, GL_NEAREST);
  glTextureSubImage2D(texture.name(), 0, 0, 0, image.size.x, image.size.y,
                      sizeof(Texel) == sizeof(glm::vec4) ? GL_RGBA : GL_RGB, GL_FLOAT,
                      image.pixels.data());
  return texture;
}

}  // namespace

PaneSheet::PaneSheet(const Rig& rig, std::size_t output, const Pane& pane) {
  const OutputSpec& spec = rig.outputs[output];
  const Viewport& viewport = spec.viewports[pane.viewport];
  flat = flat_picture(spec, viewport);
  directions = gives_directions(viewport.optics);
  follows_head = std::holds_alternative<Goggles>(viewport.optics);
  std::optional<RayMap> map;
  if (!flat) {
    map = build_ray_map(rig, output, pane);
    const bool off_centre = pane.eye != Eye::centre && !spec.omnidirectional;
    planner.emplace(*map, viewport.viewpoint.value_or(rig.viewer.pose.position),
                    rig.viewer_reach_m + (off_centre ? rig.viewer.eye_separation_m / 2 : 0));
    rays = texture_of(map->rays, GL_RGBA32F);
    chromatic = map->chromatic;
  }
  const Tone tone = build_tone(rig, output, pane, map ? &*map : nullptr);
  // Half floats keep their precision in the dark end of a ramp, where the eye needs it.
  shade = texture_of(tone.shade, GL_RGBA16F);
  lift = texture_of(tone.lift, GL_RGBA16F);
  floor = tone.floor;
}

}  // namespace cupola::display
