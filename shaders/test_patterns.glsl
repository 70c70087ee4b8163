// The light of a test pattern toward one ray. PATTERN numbers them as display::Pattern does.

#include "omnidirectional.glsl"

layout(binding = 0) uniform sampler2D u_lettering;

// How much of a pixel a line covers, when lines stand at every multiple of `spacing`. `scale` turns
// the coordinate's degrees into those of a great circle.
float line(float coordinate, float spacing, float scale, float pixels) {
  float away = abs(coordinate - spacing * round(coordinate / spacing)) * scale;
  return clamp(0.5 + pixels / 2.0 - away / degrees(u_pixel_angle), 0.0, 1.0);
}

// `angles` are azimuth and elevation, in degrees.
vec3 grid(vec2 angles, float words) {
  float level = cos(radians(angles.y));
  // Fine meridians stop short of the poles, where they would merge.
  float fine = max(abs(angles.y) < 75.0 ? line(angles.x, 5.0, level, 1.0) : 0.0,
                   line(angles.y, 5.0, 1.0, 1.0));
  float bold = max(line(angles.x, 30.0, level, 2.0), line(angles.y, 30.0, 1.0, 2.0));
  vec3 light = vec3(max(0.01 + 0.2 * fine, 0.8 * bold));
  light = mix(light, vec3(0.0, 0.8, 0.1), line(angles.y, 360.0, 1.0, 3.0));
  light = mix(light, vec3(0.9, 0.05, 0.05), line(angles.x, 360.0, level, 3.0));
  return mix(light, vec3(1.0, 0.8, 0.1), words);
}

// Bands of 20 degrees take turns: eleven steps of 10% in code, then an even half.
vec3 grey(vec2 angles) {
  float level = floor(fract(angles.x / 60.0 + 0.5) * 11.0) / 10.0;
  bool steps = fract(angles.y / 40.0 + 0.25) < 0.5 && abs(angles.y) < 70.0;
  return vec3(pow(steps ? level : 0.5, 2.2));
}

// White, yellow, cyan, green, magenta, red, blue and black, at 75% in code.
vec3 bars(vec2 angles) {
  int bar = 7 - int(fract(angles.x / 60.0 + 0.5) * 8.0);
  return vec3((ivec3(bar) >> ivec3(1, 2, 0)) & 1) * pow(0.75, 2.2);
}

// Each second, an upright bar moves 60 degrees to the right and a level one 60 degrees up.
vec3 sweep(vec2 angles) {
  vec2 moved = angles - 60.0 * u_sweep;
  float pixels = 2.0 / degrees(u_pixel_angle);
  return vec3(0.01) + line(moved.x, 60.0, 1.0, pixels) * vec3(0.9) +
         line(moved.y, 60.0, 1.0, pixels) * vec3(0.0, 0.4, 0.9);
}

vec3 light_at(ivec2 pixel, vec3 target) {
  vec2 uv = (vec2(pixel) + 0.5) / vec2(u_pane_size);
  vec3 sight = (FLAT > 0 ? u_geometry * vec3(uv, 1.0) : target) - u_origin;
  sight += omnidirectional_offset(u_ring, sight);
  vec2 angles = degrees(vec2(atan(sight.x, -sight.z), atan(sight.y, length(sight.xz))));
  float words =
      textureLod(u_lettering, PATTERN == 4 ? uv : angles / vec2(360.0, -180.0) + 0.5, 0.0).r;
  ivec2 inside = min(pixel, u_pane_size - 1 - pixel);
  float outline = min(inside.x, inside.y) <= u_pane_size.y / 150 ? 1.0 : 0.0;
  switch (PATTERN) {
    case 1:
      return grid(angles, words);
    case 2:
      return grey(angles);
    case 3:
      return bars(angles);
    case 4:
      return mix(u_own_colour * mix(0.06, 1.0, outline), vec3(1.0), words);
    case 5:
      return vec3(0.02 + 0.8 * words);
    default:
      return sweep(angles);
  }
}
