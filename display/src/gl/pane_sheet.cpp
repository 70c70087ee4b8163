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

Plane part_of(const Plane& whole, const Pane& pane) {
  if (pane.size == pane.whole()) return whole;
  const auto corner = [&](int right, int down) {
    return trace(whole, pane.uv_at(pane.size * glm::ivec2(right, down))).value();
  };
  return {corner(0, 1), corner(1, 1), corner(0, 0)};
}

}  // namespace

PaneTracing trace_pane(const Rig& rig, std::size_t output, const Pane& pane, bool draft) {
  const OutputSpec& spec = rig.outputs[output];
  const Viewport& viewport = spec.viewports[pane.viewport];
  PaneTracing tracing;
  const bool flat = flat_picture(spec, viewport).has_value();
  if (!flat) {
    tracing.map = draft ? draft_ray_map(rig, output, pane) : build_ray_map(rig, output, pane);
    const bool off_centre = pane.eye != Eye::centre && !spec.omnidirectional;
    tracing.planner.emplace(
        tracing.map, viewport.viewpoint.value_or(rig.viewer.pose.position),
        rig.viewer_reach_m + (off_centre ? rig.viewer.eye_separation_m / 2 : 0));
  }
  if (!draft) tracing.tone = build_tone(rig, output, pane, flat ? nullptr : &tracing.map);
  return tracing;
}

PaneSheet::PaneSheet(const Rig& rig, std::size_t output, const Pane& pane) {
  const OutputSpec& spec = rig.outputs[output];
  const Viewport& viewport = spec.viewports[pane.viewport];
  if (const auto whole = flat_picture(spec, viewport)) flat = part_of(*whole, pane);
  directions = gives_directions(viewport.optics);
  follows_head = std::holds_alternative<Goggles>(viewport.optics);
  take(trace_pane(rig, output, pane));
}

void PaneSheet::take(const PaneTracing& tracing) {
  planner = tracing.planner;
  rays = texture_of(tracing.map.rays, GL_RGBA32F);
  chromatic = tracing.map.chromatic;
  if (!tracing.tone) return;
  // Half floats keep their precision in the dark end of a ramp, where the eye needs it.
  shade = texture_of(tracing.tone->shade, GL_RGBA16F);
  lift = texture_of(tracing.tone->lift, GL_RGBA16F);
  floor = tracing.tone->floor;
}

}  // namespace cupola::display
