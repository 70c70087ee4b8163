// LAND and SEA say which of them the patch has.

#include "vertex_air.glsl"

layout(binding = 0) uniform sampler2DArray u_colours;
layout(binding = 1) uniform sampler2DArray u_normals;
layout(binding = 2) uniform sampler2D u_waves;

in vec3 v_position;
in vec4 v_uv;
in float v_morph;
flat in vec2 v_layers;

out vec4 o_colour;

vec4 morphed(sampler2DArray map) {
  return mix(textureLod(map, vec3(v_uv.xy, v_layers.x), 0.0),
             textureLod(map, vec3(v_uv.zw, v_layers.y), 0.0), clamp(v_morph, 0.0, 1.0));
}

// A pattern's level follows from the width of a pixel's footprint, which is the same in every tile.
vec4 pattern(sampler2D map, vec2 offset, float period, vec2 metres, float footprint) {
  return textureLod(map, offset + metres / period,
                    log2(footprint / period * float(textureSize(map, 0).x)));
}

vec3 land(vec3 albedo, vec2 metres, float footprint) {
  float grain = pattern(u_noise, u_grain_offsets.xy, 512.0, metres, footprint).a;
  if (QUALITY > 0) grain += pattern(u_noise, u_grain_offsets.zw, 32.0, metres, footprint).a - 0.5;
  return albedo * (0.6 + 0.8 * grain) *
         daylight(v_position, normalize(morphed(u_normals).xyz - 0.5));
}

// The waves that a pixel cannot show roughen the sun's glint instead, so that its total is kept.
// Their slopes are as Cox and Munk measured them in 1954.
vec3 sea(vec3 colour, vec3 direction, vec2 metres, float footprint) {
  vec2 slope = vec2(0.0);
  float shown = 0.0;
  const int trains = QUALITY == 0 ? 2 : 3;
  for (int i = 0; i < trains; ++i) {
    vec4 train = u_wave_offsets[i];
    slope += pattern(u_waves, train.xy, train.z, i == 1 ? metres.yx : metres, footprint).xy - 0.5;
    shown += clamp(1.0 - footprint / train.z * 14.0, 0.0, 1.0) / trains;
  }
  vec3 level = normalize(u_up + v_position / earth_radius);
  vec3 normal = normalize(level - u_ground_axes * slope * (u_wave_slope * 1.7));
  float unseen = u_wave_slope * u_wave_slope * (1.0 - 0.8 * shown);

  // At a low angle one sees mostly the near faces of waves, which mirror less, and higher sky.
  float facing = max(-dot(direction, normal), 0.0);
  facing = sqrt(facing * facing + 0.9 * unseen);
  float fresnel = 0.02 + 0.98 * pow(max(1.0 - facing, 0.0), 5.0);
  vec3 mirrored = direction + 2.0 * facing * normal;
  mirrored = normalize(mirrored + level * max(0.02 - dot(mirrored, level), 0.0));

  vec3 halfway = normalize(u_toward_sun - direction);
  float square = max(dot(halfway, normal), 0.05);
  square *= square;
  float glint = exp((square - 1.0) / (square * unseen)) /
                (4.0 * unseen * square * square * facing) *
                (0.02 + 0.98 * pow(1.0 - clamp(dot(halfway, u_toward_sun), 0.0, 1.0), 5.0));
  vec3 sun = sunlight(v_position, level);
  vec3 within = colour * (u_ambient + sun * max(dot(level, u_toward_sun), 0.0) +
                          lamplight(v_position, level));
  return mix(within, mirrored_sky(mirrored), fresnel) + sun * glint;
}

void main() {
  float range = length(v_position);
  vec3 direction = v_position / range;
  vec2 metres = (v_position - u_head) * u_ground_axes;
  float footprint = range * u_pixel_angle * inversesqrt(abs(dot(direction, u_up)) + 0.01);
  vec4 cover = morphed(u_colours);
  vec3 albedo = cover.rgb * cover.rgb;
#if LAND && SEA
  float dry = clamp((cover.a - 0.5) / (0.03 + fwidth(cover.a)) + 0.5, 0.0, 1.0);
  vec3 light = mix(sea(albedo, direction, metres, footprint), land(albedo, metres, footprint), dry);
#elif LAND
  vec3 light = land(albedo, metres, footprint);
#else
  vec3 light = sea(albedo, direction, metres, footprint);
#endif
  o_colour = vec4(seen_through_air(light, direction, range), 1.0);
}
