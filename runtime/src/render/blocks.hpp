#pragma once

#include <array>

#include <glm/glm.hpp>

#include "cupola/runtime/state.hpp"

// The uniform blocks of shaders/view.glsl and world.glsl, in their std140 layouts.
namespace cupola::runtime {

/// Nothing nearer to the eye's plane is drawn. Reversed depth makes so near a plane free.
constexpr double near_m = 0.005;

/// What rounding to floats leaves out.
[[nodiscard]] inline glm::vec3 beyond_float(glm::dvec3 value) {
  glm::vec3 rest;
  for (int i = 0; i < 3; ++i) {
    // GCC 12's vectoriser drops a conversion to float and back, and the answer with it.
    const volatile auto rounded = static_cast<float>(value[i]);
    rest[i] = static_cast<float>(value[i] - rounded);
  }
  return rest;
}

enum BlockBinding : unsigned { view_binding, material_binding, world_binding };
/// Materials and passes have the units below these.
enum TextureUnit : unsigned { glow_unit = 8, sky_unit, noise_unit, shadow_unit, sky_image_unit };

struct ViewBlock {
  glm::mat4 clip_from_world{1};
  glm::mat3x4 world_from_image{1};
  glm::vec3 eye_high{0};
  float near = static_cast<float>(near_m);
  glm::vec3 eye_low{0};
  float coarseness = 1;
  glm::vec3 ring{0};
  float least_size = 0;
  glm::vec4 head{0};

  void set_eye(glm::dvec3 eye, glm::dvec3 head_in_world) {
    eye_high = eye;
    eye_low = beyond_float(eye);
    head = {head_in_world - eye, 0};
  }
};

constexpr std::size_t max_cascades = 3;
constexpr std::size_t max_lamps = 8;

/// Each `vec4` is a `vec3` of the shader's and the float after it.
struct WorldBlock {
  struct Cloud {
    glm::vec4 key_base;
    glm::vec4 ambient_thickness;
    glm::vec4 offset_cover;
  };
  struct Lamp {
    glm::vec4 position_edge;
    glm::vec4 toward_sharpness;
    glm::vec4 colour;
  };

  glm::vec4 up_altitude;
  glm::vec4 toward_sun_fog;
  glm::vec4 sun_night;
  glm::vec4 zenith_pixel_angle;
  glm::vec4 horizon_faintest_lux;
  glm::vec4 ground_origin_height;
  glm::vec4 sun_high_high;
  glm::vec4 ambient_horizon_sine;
  glm::vec4 ambient_lean_openness;
  glm::vec4 sun_bearing_wave_slope;
  glm::vec4 haze_ground_fog_top;
  glm::vec4 haze_sun_ground_fog;
  glm::vec4 true_sun_moon_radius;
  glm::vec4 sun_disc;
  glm::vec4 toward_moon;
  glm::vec4 moon_disc;
  glm::mat2x4 ground_axes;
  glm::vec4 grain_offsets;
  std::array<glm::vec4, 3> wave_offsets;
  std::array<Cloud, max_cloud_layers> clouds;
  glm::mat3x4 sun_from_world;
  std::array<glm::vec4, max_cascades> cascades;
  std::array<Lamp, max_lamps> lamps;
};

}  // namespace cupola::runtime
