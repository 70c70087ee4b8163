// A light is a square that faces the eye, and not a GL point, which would vanish whole as soon as
// its middle left the tile.

#include "sprite.glsl"
#include "world.glsl"

layout(points) in;
layout(triangle_strip, max_vertices = 6) out;

in vec3 g_position[];
in vec4 g_light[];

noperspective out vec2 v_offset;  // in standard deviations
flat out vec3 v_light;

layout(location = 5) uniform float u_most_lean;

const float reach = 3.2;

void main() {
  if (g_light[0].a == 0.0) return;
  vec3 position = from_own_eye(g_position[0]);
  float range = length(position);
  vec3 direction = position / range;
  float radius = g_light[0].a * reach;
  vec3 up = square_to(direction, u_up);
  vec3 right = cross(direction, up);
  // It stands a little before whatever it is fixed to. On the ground, its lower half leans toward
  // the eye as far as the ground does, which would otherwise cut it off.
  range *= 1.0 - min(0.25 * radius, 0.005);
  float dip = max(-dot(direction, u_up), 1e-4);
  for (int i = 0; i < 6; ++i) {
    vec2 corner = vec2(i % 2 * 2 - 1, i / 2 - 1);
    float along = i < 2 ? range * max(dip / (dip + radius), u_most_lean) : range;
    gl_Position = u_clip_from_world *
                  vec4((direction + (right * corner.x + up * corner.y) * radius) * along, 1.0);
    v_offset = corner * reach;
    v_light = g_light[0].rgb;
    EmitVertex();
  }
}
