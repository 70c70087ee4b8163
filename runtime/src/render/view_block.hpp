#pragma once

#include <glm/glm.hpp>

namespace cupola::runtime {

/// Nothing nearer to the eye's plane is drawn. Reversed depth makes so near a plane free.
constexpr double near_m = 0.005;

/// The uniform block of shaders/view.glsl, in its std140 layout.
struct ViewBlock {
  glm::mat4 clip_from_world;
  glm::mat3x4 world_from_image;
  glm::vec3 eye_high;
  float near;
  glm::vec3 eye_low;
  float fog_per_metre;
  glm::vec4 toward_sun;
  glm::vec4 sun;
  glm::vec4 zenith;
  glm::vec4 horizon;
  glm::vec4 ground;
  glm::vec4 ring;
};

}  // namespace cupola::runtime
