// Fills what nothing else covers: the sky, the sun, and flat ground out to the horizon.

#include "light.glsl"

layout(location = 0) uniform ivec2 u_tile_size;

out vec4 o_colour;

void main() {
  vec2 clip = gl_FragCoord.xy / vec2(u_tile_size) * 2.0 - 1.0;
  vec3 direction = normalize(u_world_from_image * vec3(clip, 1.0));
  float from_sun = length(direction - u_toward_sun);
  float disc = 1.0 - smoothstep(0.004, 0.008, from_sun);
  vec3 sky = sky_above(direction) + u_sun * (disc + 0.0005 / (from_sun * from_sun + 0.001));

  float range = max(u_eye_high.y, 2.0) / max(-direction.y, 1e-9);
  vec3 ground = fogged(u_ground, direction, range);
  float above = clamp(direction.y / max(fwidth(direction.y), 1e-9) + 0.5, 0.0, 1.0);
  o_colour = vec4(min(mix(ground, sky, above), 1.0), 1.0);
}
