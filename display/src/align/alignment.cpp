#include "cupola/display/alignment.hpp"

#include <fmt/core.h>

#include "rig/reading.hpp"

namespace cupola::display {

std::vector<AlignmentField> fields_of(Alignment& alignment) {
  Alignment& a = alignment;
  return {{"position", {&a.position.x, 3}, room_m},
          {"orientation", {&a.orientation_deg.x, 3}, angle_deg},
          a.lens_aperture_deg != 0
              ? AlignmentField{"lens_aperture", {&a.lens_aperture_deg, 1}, opening_deg}
              : AlignmentField{"throw_ratio", {&a.throw_ratio, 1}, throw_ratios},
          {"lens_shift", {&a.lens_shift.x, 2}, lens_shifts},
          {"distortion", {&a.distortion.x, 2}, distortions},
          {"blend_strength", {&a.blend_strength, 1}, blend_strengths},
          {"black_level", {&a.black_level, 1}, black_levels},
          {"gamma", {&a.gamma, 1}, gammas, true},
          {"gain", {&a.gain.x, 3}, gains, true}};
}

std::vector<ProjectorIndex> projectors_of(const Rig& rig) {
  std::vector<ProjectorIndex> found;
  for (std::size_t i = 0; i < rig.outputs.size(); ++i) {
    for (std::size_t j = 0; j < rig.outputs[i].viewports.size(); ++j) {
      if (std::holds_alternative<Projector>(rig.outputs[i].viewports[j].optics))
        found.push_back({i, j});
    }
  }
  return found;
}

const Viewport& viewport_of(const Rig& rig, std::size_t projector) {
  const ProjectorIndex index = projectors_of(rig).at(projector);
  return rig.outputs[index.output].viewports[index.viewport];
}

Alignment alignment_of(const Rig& rig, std::size_t projector,
                       std::span<const Adjustment> adjustments) {
  const std::vector<ProjectorIndex> all = projectors_of(rig);
  const OutputSpec& output = rig.outputs[all.at(projector).output];
  const auto& own = std::get<Projector>(viewport_of(rig, projector).optics);
  Alignment alignment{own.position,
                      degrees_of(glm::quat_cast(own.room_from_projector)),
                      own.lens.aperture_deg ? 0 : own.lens.throw_ratio,
                      own.lens.aperture_deg.value_or(0),
                      own.lens.shift,
                      own.lens.distortion,
                      own.blend_strength,
                      own.black_level,
                      output.gamma,
                      output.gain};
  for (const Adjustment& adjustment : adjustments) {
    if (adjustment.projector == projector) alignment = adjustment.alignment;
    if (adjustment.projector >= all.size() ||
        all[adjustment.projector].output != all[projector].output)
      continue;
    alignment.gamma = adjustment.alignment.gamma;
    alignment.gain = adjustment.alignment.gain;
  }
  return alignment;
}

Projector aligned(Projector projector, const Alignment& alignment) {
  projector.position = alignment.position;
  projector.room_from_projector = glm::mat3_cast(rotation_from_degrees(alignment.orientation_deg));
  if (projector.lens.aperture_deg) {
    projector.lens.aperture_deg = alignment.lens_aperture_deg;
  } else {
    projector.lens.throw_ratio = alignment.throw_ratio;
  }
  projector.lens.shift = alignment.lens_shift;
  projector.lens.distortion = alignment.distortion;
  projector.blend_strength = alignment.blend_strength;
  projector.black_level = alignment.black_level;
  return projector;
}

Rig aligned(Rig rig, std::span<const Adjustment> adjustments) {
  const std::vector<ProjectorIndex> all = projectors_of(rig);
  for (const auto& [projector, alignment] : adjustments) {
    if (projector >= all.size()) continue;
    OutputSpec& output = rig.outputs[all[projector].output];
    Optics& optics = output.viewports[all[projector].viewport].optics;
    optics = aligned(std::get<Projector>(optics), alignment);
    output.gamma = alignment.gamma;
    output.gain = alignment.gain;
  }
  return rig;
}

void require_usable(const Rig& rig, Adjustment adjustment) {
  for (const AlignmentField& field : fields_of(adjustment.alignment)) {
    for (const double value : field.values) {
      if (value >= field.range.least && value <= field.range.most) continue;
      throw InputError({}, fmt::format(R"("{}" would be {:.6g}, and must be from {} to {}.)",
                                       field.key, value, field.range.least, field.range.most));
    }
  }
  Viewport viewport = viewport_of(rig, adjustment.projector);
  const Projector projector = aligned(std::get<Projector>(viewport.optics), adjustment.alignment);
  if (!is_monotonic(projector.lens))
    throw InputError({}, "with this distortion the picture would fold over on itself.");
  if (const auto& mirror = projector.mirror;
      mirror && glm::distance(mirror->centre, projector.position) <= mirror->radius_m)
    throw InputError({}, "the projector would be inside its mirror.");
  viewport.optics = projector;
  viewport.place = {};
  require_light(viewport);
}

}  // namespace cupola::display
