// Fills what nothing else covers: the sky with the sun and the moon, or off the Earth a picture,
// or flat ground out to the horizon.

#include "light.glsl"

layout(location = 0) uniform ivec2 u_tile_size;

out vec4 o_colour;

#if EARTH
vec3 sun_and_moon(vec3 direction) {
  float from_sun = length(direction - u_true_sun);
  float disc = clamp((0.00465 - from_sun) / u_pixel_angle + 0.5, 0.0, 1.0);
  vec3 light = u_sun_disc * (disc + 2e-6 / (from_sun * from_sun + 1e-4));

  vec3 across = (direction - u_toward_moon) / u_moon_radius;
  float out_from_middle = length(across);
  vec3 normal = across - u_toward_moon * sqrt(max(1.0 - out_from_middle * out_from_middle, 0.0));
  float blur = u_pixel_angle / u_moon_radius;
  // Dust throws light back toward the sun, so the moon is bright right up to its night side.
  float lit = smoothstep(-0.3 * blur, 0.2 + 0.3 * blur, dot(normal, u_true_sun));
  return light +
         u_moon_disc * (clamp((1.0 - out_from_middle) / blur + 0.5, 0.0, 1.0) * (lit + 0.004));
}

vec3 sky_toward(vec3 direction) {
  float sine = dot(direction, u_up);
  vec4 sky = textureLod(u_sky, sky_uv(direction), 0.0);
  vec3 light = sky.rgb + (sine > u_horizon_sine ? sun_and_moon(direction) : vec3(0.0));
  Veil veil = veil_toward(direction);
  light = mix(veil.haze, light, exp(-sky.a - ground_fog_depth(sine, 3e4)));
  return toned(clouded(light, direction, 1e6, veil));
}
#elif SKY_IMAGE
vec3 sky_toward(vec3 direction) { return sky_blurred(direction, 0.6 * u_pixel_angle); }
#else
vec3 sky_toward(vec3 direction) {
  float from_sun = length(direction - u_toward_sun);
  float disc = 1.0 - smoothstep(0.004, 0.008, from_sun);
  vec3 sky = sky_above(direction) + u_sun * (disc + 0.0005 / (from_sun * from_sun + 0.001));

  float range = max(u_eye_high.y, 2.0) / max(-direction.y, 1e-9);
  float above = clamp(direction.y / max(fwidth(direction.y), 1e-9) + 0.5, 0.0, 1.0);
  return mix(seen(u_ground, direction, range), sky, above);
}
#endif

void main() {
  vec2 clip = gl_FragCoord.xy / vec2(u_tile_size) * 2.0 - 1.0;
  vec3 direction = normalize(u_world_from_image * vec3(clip, 1.0));
  o_colour = vec4(min(sky_toward(direction), 1.0), 1.0);
}
