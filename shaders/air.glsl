// Clear air, haze and ground fog along a ray from the eye. `sine` is that of its elevation.
// runtime/src/sky/atmosphere.cpp has the same air, and makes the two tables.

layout(binding = 8) uniform sampler2D u_glow;
layout(binding = 9) uniform sampler2D u_sky;

const float earth_radius = 6371000.0;

float bend_of(float sine) { return (1.0 - sine * sine) / (2.0 * earth_radius); }

float altitude_at(float sine, float range) {
  return u_altitude + range * (sine + range * bend_of(sine));
}

vec2 sky_uv(vec3 direction) {
  const vec2 size = vec2(24.0, 49.0);
  float sine = dot(direction, u_up);
  float toward = dot(direction, u_sun_bearing) * inversesqrt(max(1.0 - sine * sine, 1e-6));
  float above = sine - u_horizon_sine;
  float side = above < 0.0 ? -1.0 : 1.0;
  vec2 at = sqrt(abs(vec2(0.5 - 0.5 * toward, above / (side - u_horizon_sine))));
  return (vec2(at.x, 0.5 + 0.5 * side * at.y) * (size - 1.0) + 0.5) / size;
}

// The length of sea-level air that holds as many molecules (x) and as much aerosol (y) as the ray.
vec2 air_lengths(float sine, float range) {
  const vec2 thinning = 1.0 / vec2(8000.0, 1200.0);
  float far = altitude_at(sine, range);
  // A long ray sags below the line between its ends.
  float lowest = max(min(u_altitude, far) - range * range * bend_of(sine) / 6.0, -500.0);
  vec2 climb = max(abs(far - u_altitude) * thinning, 1e-3);
  return range * exp(-lowest * thinning) * (1.0 - exp(-climb)) / climb;
}

vec3 clear_air(vec2 lengths) {
  return exp(-vec3(6.6e-6, 12.3e-6, 29.4e-6) * lengths.x - 4.44e-6 * lengths.y);
}

float ground_fog_depth(float sine, float range) {
#if GROUND_FOG
  // It thins over its top 6 m.
  vec2 under = u_ground_fog_top - vec2(u_altitude, altitude_at(sine, range));
  under = vec2(min(under.x, under.y), max(under.x, under.y) + 0.05);
  vec2 thin = clamp(under, 0.0, 6.0);
  vec2 sum = thin * thin / 12.0 + max(under - 6.0, 0.0);
  return u_ground_fog_per_metre * range * (sum.y - sum.x) / (under.y - under.x);
#else
  return 0.0;
#endif
}

// Droplets throw the sun's light mostly forward.
float forward_lobe(vec3 direction) {
  float spread = inversesqrt(1.42 - 1.3 * dot(direction, u_toward_sun));
  return 0.03 + 0.11 * spread * spread * spread;
}

struct Veil {
  vec3 air;   // the colour toward which things fade in clear air
  vec3 haze;  // and in haze
};

Veil veil_toward(vec3 direction) {
  vec3 glow = textureLod(u_glow, sky_uv(direction), 0.0).rgb;
  return Veil(glow, mix(u_haze + u_haze_sun * forward_lobe(direction), glow, 0.7 * u_openness));
}

float through_haze(vec2 lengths, float sine, float range) {
  return exp(-u_fog_per_metre * lengths.y - ground_fog_depth(sine, range));
}

vec3 veiled(vec3 light, Veil veil, float sine, float range) {
  vec2 lengths = air_lengths(sine, range);
  return mix(veil.haze, mix(veil.air, light, clear_air(lengths)),
             through_haze(lengths, sine, range));
}
