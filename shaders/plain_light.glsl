// The light of a scene that gives its own sun and sky.

#if SKY_IMAGE
layout(binding = 12) uniform samplerCube u_sky_image;

// From 0 for as sharp as it is, to 1 for one colour a face.
vec3 sky_blurred(vec3 direction, float blur) {
  float levels = float(textureQueryLevels(u_sky_image) - 1);
  return textureLod(u_sky_image, direction, max(levels + log2(blur + 1e-6), 0.0)).rgb;
}

vec3 sky_above(vec3 direction) { return sky_blurred(direction, 0.25); }
vec3 ambient(vec3 normal) { return sky_blurred(normal, 1.0); }
vec3 surroundings(vec3 direction, float roughness) {
  return sky_blurred(direction, min(1.5 * roughness * roughness, 1.0));
}
#else
vec3 sky_above(vec3 direction) {
  float haze = 1.0 - clamp(direction.y, 0.0, 1.0);
  haze *= haze;
  float glow = max(dot(direction, u_toward_sun), 0.0);
  glow *= glow;
  glow *= glow;
  return mix(mix(u_zenith, u_horizon, haze * haze), u_horizon, 0.45 * glow * glow);
}

vec3 ambient(vec3 normal) {
  vec3 sky = mix(u_zenith, u_horizon, 0.6) * 0.62;
  return mix(mix(u_ground, sky, 0.25), sky, normal.y * 0.5 + 0.5);
}

vec3 surroundings(vec3 direction, float roughness) {
  float blur = roughness * roughness + 0.01;
  vec3 sharp = mix(u_ground, sky_above(direction), smoothstep(-blur, blur, direction.y));
  return mix(sharp, ambient(direction), roughness * roughness);
}
#endif

vec3 sun_at(vec3 position) { return u_sun; }

// By range rather than depth, which would differ between tiles.
vec3 clearness(vec3 direction, float range) { return vec3(exp(-u_fog_per_metre * range)); }

// Only lit surfaces are rolled off, so that the scene's own colours are shown as they are given.
vec3 surface(vec3 light) { return shoulder(light, 0.8); }

vec3 seen(vec3 light, vec3 direction, float range) {
  return clamp(mix(sky_above(direction), light, clearness(direction, range)), 0.0, 1.0);
}
