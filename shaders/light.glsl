// Sun, sky and fog. Nothing here knows which way the tile faces, so neighbouring tiles agree.

#include "view.glsl"

vec3 sky_above(vec3 direction) {
  float haze = 1.0 - clamp(direction.y, 0.0, 1.0);
  haze *= haze;
  float glow = max(dot(direction, u_toward_sun), 0.0);
  glow *= glow;
  glow *= glow;
  return mix(mix(u_zenith, u_horizon, haze * haze), u_horizon, 0.45 * glow * glow);
}

// The mean light of sky and ground that reaches a surface.
vec3 ambient(vec3 normal) {
  vec3 sky = mix(u_zenith, u_horizon, 0.6) * 0.62;
  return mix(mix(u_ground, sky, 0.25), sky, normal.y * 0.5 + 0.5);
}

// What a surface mirrors along `direction`.
vec3 surroundings(vec3 direction, float roughness) {
  float blur = roughness * roughness + 0.01;
  vec3 sharp = mix(u_ground, sky_above(direction), smoothstep(-blur, blur, direction.y));
  return mix(sharp, ambient(direction), roughness * roughness);
}

// The light that a matt white surface gives off.
vec3 daylight(vec3 normal) { return ambient(normal) + u_sun * max(dot(normal, u_toward_sun), 0.0); }

// Rolls highlights off toward white and leaves everything darker as it is.
vec3 shoulder(vec3 light) {
  const float knee = 0.8;
  vec3 over = max(light - knee, 0.0);
  return min(light, knee) + (1.0 - knee) * over / (over + 1.0 - knee);
}

// By range rather than depth, which would differ between tiles.
vec3 fogged(vec3 light, vec3 direction, float range) {
  return mix(sky_above(direction), light, exp(-u_fog_per_metre * range));
}
