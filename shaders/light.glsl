// Sun, sky, lamps and air. Nothing here knows which way the tile faces, so neighbouring tiles
// agree.
//   EARTH, SKY_IMAGE, GROUND_FOG   defined as 0 or 1
//   CLOUD_LAYERS, CASCADES, LAMPS  how many there are
//   QUALITY                        0, 1 or 2
// Both kinds of scene give these:
//   ambient(normal)                     the mean light of sky and ground that reaches a surface
//   surroundings(direction, roughness)  what a surface mirrors
//   sun_at(position)                    the sun's light there, before shadows
//   clearness(direction, range)         the share of a thing's light that reaches the eye
//   surface(light), seen(light, direction, range)  together make light into a tile's colour

#include "view.glsl"
#include "world.glsl"

// Rolls highlights off toward white and leaves everything darker than the knee as it is.
vec3 shoulder(vec3 light, float knee) {
  vec3 over = max(light - knee, 0.0);
  return min(light, knee) + (1.0 - knee) * over / (over + 1.0 - knee);
}

#if EARTH
#include "earth_light.glsl"
#else
#include "plain_light.glsl"
#endif
#include "shadow.glsl"

vec3 sunlight(vec3 position, vec3 normal) { return sun_at(position) * sunlit(position, normal); }

vec3 lamplight(vec3 position, vec3 normal) {
  vec3 sum = vec3(0.0);
#if LAMPS
  for (int i = 0; i < LAMPS; ++i) {
    vec3 to_lamp = u_lamps[i].position + u_head - position;
    float nearness = inversesqrt(dot(to_lamp, to_lamp) + 0.01);
    float beam = clamp(
        (-dot(to_lamp, u_lamps[i].toward) * nearness - u_lamps[i].edge) * u_lamps[i].sharpness, 0.0,
        1.0);
    sum += u_lamps[i].colour * (beam * beam * (3.0 - 2.0 * beam) * max(dot(normal, to_lamp), 0.0) *
                                nearness * nearness * nearness);
  }
#endif
  return sum;
}

// The light that a matt white surface gives off.
vec3 daylight(vec3 position, vec3 normal) {
  return ambient(normal) + sunlight(position, normal) * max(dot(normal, u_toward_sun), 0.0) +
         lamplight(position, normal);
}
