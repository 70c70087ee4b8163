// How bright each star or planet looks, for light_point.geom to draw.

#include "light.glsl"

layout(location = 0) in vec4 a_direction;  // in celestial axes, and its magnitude
layout(location = 1) in vec3 a_colour;

layout(location = 0) uniform mat3 u_world_from_celestial;
layout(location = 1) uniform vec2 u_seeing;  // the faintest magnitude; the strength of all

out vec3 g_position;
out vec4 g_light;

void main() {
  vec3 direction = u_world_from_celestial * a_direction.xyz;
  g_position = direction * 1e10;
  float sine = dot(direction, u_up);
  vec4 sky = textureLod(u_sky, sky_uv(direction), 0.0);
  float clear = exp(-sky.a - ground_fog_depth(sine, 3e4));
  for (int i = 0; i < CLOUD_LAYERS; ++i)
    clear *= 1.0 - cloud_toward(u_clouds[i], direction, 1e6, Veil(vec3(0.0), vec3(0.0))).a;
  // Magnitudes lost to each air mass beyond the first, which is Rozenberg's.
  float rise = max(sine - u_horizon_sine, 0.0);
  float masses =
      (1.0 / (rise + 0.025 * exp(-11.0 * rise)) - 1.0) * exp(-max(u_altitude, 0.0) / 8000.0);
  float margin = u_seeing.x - a_direction.w - 0.15 * masses + 1.086 * log(clear + 1e-9);
  // A display has no room for the true range, so each magnitude gives a factor of 2.3 and not 2.5.
  float brightness =
      max(0.022, 0.3 * sky.g) * pow(2.3, margin) * smoothstep(0.0, 0.8, margin) * u_seeing.y;
  // Stars are no smaller than pixels, and where those are coarse they would turn the sky grey.
  brightness *= min(1.0, pow(0.005 / u_pixel_angle, 2.0));
  if (sine < u_horizon_sine || length(direction - u_toward_moon) < u_moon_radius) brightness = 0.0;
  g_light = vec4(a_colour * exp(-masses * vec3(-0.02, 0.0, 0.04)) * min(brightness, 2.2),
                 brightness > 0.001 ? max(u_pixel_angle * 0.62, 2.2e-4) *
                                          clamp(pow(4.0 * brightness + 1e-9, 0.25), 1.0, 2.4)
                                    : 0.0);
}
