// Makes an output's pixels. Each of these is defined, as 0 where it does not apply:
//   FLAT               the tile's samples a texel, if its texels are the pane's pixels
//   STRETCHED          a flat tile has fewer texels than that
//   PATTERN            a test pattern to show in place of a tile
//   MEASUREMENT        writes the tile's value and the weight, unencoded
//   BY_COLUMN, BY_ROW  the two eyes take turns along that axis
//   ANAGLYPH           1 keeps the left eye's light; 2 mixes the right eye's with it
//   DUBOIS, CHROMATIC, SHADE, LIFT, TABLE, DITHER

#include "warp_block.glsl"
#if PATTERN
#include "test_patterns.glsl"
#else
#include "resample.glsl"
#endif

layout(binding = 1) uniform sampler2D u_rays;
layout(binding = 2) uniform sampler2D u_shade;
layout(binding = 3) uniform sampler2D u_lift;
layout(binding = 4) uniform sampler3D u_table;
layout(binding = 5) uniform sampler2D u_left_light;

out vec4 o_colour;

// Dubois's least-squares matrices for red and cyan glasses on an LCD, which act on linear light.
vec3 anaglyph(vec3 left, vec3 right) {
  if (DUBOIS == 0) return vec3(left.r, right.gb);
  const mat3 from_left = mat3(0.437, 0.449, 0.164, -0.062, -0.062, -0.024, -0.048, -0.050, -0.017);
  const mat3 from_right = mat3(-0.011, -0.032, -0.007, 0.377, 0.761, 0.009, -0.026, -0.093, 1.234);
  return clamp(left * from_left + right * from_right, 0.0, 1.0);
}

// The table maps codes to codes. It comes before the blend, which would not sum to 1 after it.
vec3 corrected(vec3 light) {
  vec3 code = (pow(light, vec3(1.0 / u_gamma)) - u_table_low) / (u_table_high - u_table_low);
  float side = float(textureSize(u_table, 0).x);
  return pow(clamp(textureLod(u_table, (code * (side - 1.0) + 0.5) / side, 0.0).rgb, 0.0, 1.0),
             vec3(u_gamma));
}

// Evenly spread over -0.5..0.5 in any small patch: the R2 sequence, in fixed point.
float dither(ivec2 pixel) {
  return float((uint(pixel.x) * 3242174889u + uint(pixel.y) * 2447445414u) >> 8) / 16777216.0 - 0.5;
}

void main() {
  ivec2 pixel = (ivec2(gl_FragCoord.xy) - u_top_left) * ivec2(1, -1);
  ivec2 in_window = u_pane_origin + pixel;
#if BY_COLUMN || BY_ROW
  if (((in_window.x * BY_COLUMN + in_window.y * BY_ROW) & 1) != u_side) discard;
#endif
#if FLAT
  vec4 ray = vec4(1.0);
#else
  vec4 ray = texelFetch(u_rays, pixel, 0);
  if (ray.w < 0.0) discard;
#endif
  vec3 light = light_at(pixel, ray.xyz);
  vec3 weight = vec3(ray.w);
  if (SHADE != 0) weight *= texelFetch(u_shade, pixel, 0).rgb;
  if (PATTERN == 4) weight = vec3(1.0);

#if MEASUREMENT
  o_colour = vec4(light, weight.g);
#elif ANAGLYPH == 1
  o_colour = vec4(clamp(light, 0.0, 1.0), 1.0);
#else
  // Clipped before it is weighted, or highlights would be brighter where projectors overlap.
  light = clamp(light, 0.0, 1.0);
  if (ANAGLYPH == 2)
    light = anaglyph(texelFetch(u_left_light, ivec2(gl_FragCoord.xy), 0).rgb, light);
  if (TABLE != 0) light = corrected(light);
  light = min(light * u_gain, 1.0) * weight * u_dimming;
  if (LIFT != 0) {
    vec3 lift = texelFetch(u_lift, pixel, 0).rgb;
    light = light * (1.0 - (u_floor > 0.0 ? vec3(u_floor) : lift)) + lift;
  }
  vec3 code = pow(light, vec3(1.0 / u_gamma));
  if (DITHER != 0) code += dither(in_window) * (0.98 / 255.0);
  o_colour = vec4(code, 1.0);
#endif
}
