// A particle of smoke, fire or vapour, or with FALLING a raindrop or a snowflake.

#include "light.glsl"

out vec4 g_position;  // and its radius
out vec4 g_stretch;   // and its seed
out vec4 g_colour;    // times its opacity

#ifdef FALLING
layout(location = 0) uniform vec4 u_box;   // how far the drops have moved through it, and its side
layout(location = 1) uniform vec4 u_drop;  // half of its streak, and its radius
layout(location = 2) uniform vec2 u_flutter;  // how far it sways, and the phase

// The drops fill all space, repeating. Those in a box about the head are drawn.
void main() {
  uvec3 bits = uint(gl_VertexID + 1) * uvec3(0x9E3779B9u, 0x85EBCA6Bu, 0xC2B2AE35u);
  bits = (bits ^ (bits.yzx >> 15)) * 0x2C1B3C6Du;
  vec3 random = vec3((bits ^ (bits >> 13)) >> 8) / 16777216.0;
  vec3 from_head = (fract(random + u_box.xyz) - 0.5) * u_box.w +
                   u_flutter.x * sin(u_flutter.y + 600.0 * random.yzx);
  float range = length(from_head);
  // None falls within a cockpit. One that is narrower than a pixel is made fainter instead.
  float radius = max(u_drop.w, range * u_pixel_angle * 1.2);
  float opacity = smoothstep(1.0, 2.0, range) * (1.0 - smoothstep(0.35, 0.5, range / u_box.w)) *
                  u_drop.w / radius;
  bool snow = u_flutter.x > 0.0;
  g_position = vec4(from_head + u_head, radius);
  g_stretch = vec4(u_drop.xyz, 0.0);
  vec3 light = ambient(u_up) * (snow ? 1.25 : 1.1) + sun_at(g_position.xyz) * 0.3 +
               0.2 * lamplight(g_position.xyz, -from_head / range);
  g_colour =
      vec4(seen(light, normalize(g_position.xyz), range), 1.0) * opacity * (snow ? 1.0 : 0.55);
}
#else
layout(location = 0) in vec4 a_position;
layout(location = 1) in vec4 a_stretch;
layout(location = 2) in vec4 a_colour;

void main() {
  g_position = a_position + vec4(u_head, 0.0);
  g_stretch = a_stretch;
  float range = max(length(g_position.xyz), 1e-3);
  vec3 direction = g_position.xyz / range;
  g_position.w = max(a_position.w, range * u_pixel_angle * 1.5);
  // It thins away as the eye comes into it.
  float opacity =
      abs(a_colour.a) * a_position.w / g_position.w * smoothstep(0.3, 1.2, range / a_position.w);
  vec3 light = a_colour.rgb * (mix(u_ground, ambient(u_up), 0.8) + sun_at(g_position.xyz) * 0.5) *
               (0.8 + 0.4 * a_stretch.w);
  g_colour = a_colour.a < 0.0
                 ? vec4(a_colour.rgb * clearness(direction, range) * 1.6, 0.45) * opacity
                 : vec4(seen(light, direction, range), 1.0) * opacity;
}
#endif
