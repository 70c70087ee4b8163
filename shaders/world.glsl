// What all tiles of a frame share. Colours are exposed already. runtime/src/render/blocks.hpp has
// the same layout, and runtime/src/sky/daylight.hpp says more of the values.

struct Cloud {
  vec3 key;
  float base;
  vec3 ambient;
  float thickness;
  vec2 offset;
  float cover;
};

struct Lamp {
  vec3 position;  // from the head
  float edge;     // the cosine at which its beam ends
  vec3 toward;
  float sharpness;
  vec3 colour;  // a metre away
};

layout(std140, binding = 2) uniform World {
  vec3 u_up;
  float u_altitude;
  vec3 u_toward_sun;  // or by night the moon
  float u_fog_per_metre;
  vec3 u_sun;
  float u_night;
  vec3 u_zenith;
  float u_pixel_angle;
  vec3 u_horizon;
  float u_faintest_lux;
  vec3 u_ground;

  // Only on the Earth.
  float u_origin_height;
  vec3 u_sun_high;
  float u_high;
  vec3 u_ambient;
  float u_horizon_sine;
  vec3 u_ambient_lean;
  float u_openness;
  vec3 u_sun_bearing;  // level
  float u_wave_slope;
  vec3 u_haze;
  float u_ground_fog_top;
  vec3 u_haze_sun;
  float u_ground_fog_per_metre;
  vec3 u_true_sun;
  float u_moon_radius;
  vec3 u_sun_disc;
  vec3 u_toward_moon;
  vec3 u_moon_disc;
  // Patterns are laid on the ground along two fixed axes. Offsets are in periods of each pattern.
  mat2x3 u_ground_axes;
  vec4 u_grain_offsets;
  vec4 u_wave_offsets[3];
  Cloud u_clouds[3];

  mat3 u_sun_from_world;
  vec4 u_cascades[3];  // the head's place in the map, and the map's radius in metres
  Lamp u_lamps[8];
};
