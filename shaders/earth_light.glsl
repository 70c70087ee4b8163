// The light of the real sky. It has any brightness until `toned` brings it within the display's.

#include "air.glsl"
#include "cloud.glsl"

vec3 ambient(vec3 normal) {
  return mix(u_ground, u_ambient, dot(normal, u_up) * 0.5 + 0.5) +
         u_ambient_lean * dot(normal, u_sun_bearing);
}

// Clouds are mirrored as an even overcast.
vec3 mirrored_sky(vec3 direction) {
  vec4 sky = textureLod(u_sky, sky_uv(direction), 0.0);
  return mix(mix(u_haze, u_horizon, u_openness), sky.rgb, u_openness * exp(-0.3 * sky.a));
}

vec3 surroundings(vec3 direction, float roughness) {
  float blur = roughness * roughness + 0.01;
  vec3 sharp =
      mix(u_ground, mirrored_sky(direction), smoothstep(-blur, blur, dot(direction, u_up)));
  return mix(sharp, ambient(direction), roughness * roughness);
}

// Peaks and aircraft keep the sun after the ground has lost it.
vec3 sun_at(vec3 position) {
  float altitude =
      u_altitude + dot(position, u_up) + dot(position, position) / (2.0 * earth_radius);
  return mix(u_sun, u_sun_high,
             clamp((altitude - u_origin_height) / (u_high - u_origin_height), 0.0, 1.0));
}

vec3 clearness(vec3 direction, float range) {
  float sine = dot(direction, u_up);
  vec2 lengths = air_lengths(sine, range);
  float clear = through_haze(lengths, sine, range);
  for (int i = 0; i < CLOUD_LAYERS; ++i)
    clear *= 1.0 - cloud_toward(u_clouds[i], direction, range, Veil(vec3(0.0), vec3(0.0))).a;
  return clear_air(lengths) * clear;
}

// A tile's samples are averaged after this, so that a bright edge stays smooth.
vec3 toned(vec3 light) { return shoulder(max(light, 0.0), 0.55); }

vec3 surface(vec3 light) { return light; }

vec3 arriving(vec3 light, vec3 direction, float range) {
  Veil veil = veil_toward(direction);
  return clouded(veiled(light, veil, dot(direction, u_up), range), direction, range, veil);
}

vec3 seen(vec3 light, vec3 direction, float range) {
  return toned(arriving(light, direction, range));
}
