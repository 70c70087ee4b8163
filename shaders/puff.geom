// A rectangle that faces the eye's position, drawn out along the particle's stretch.

#include "sprite.glsl"
#include "world.glsl"

layout(points) in;
layout(triangle_strip, max_vertices = 4) out;

in vec4 g_position[];
in vec4 g_stretch[];
in vec4 g_colour[];

out vec2 v_offset;
flat out vec4 v_colour;
flat out vec2 v_pattern;  // its seed, and the level at which to read its pattern

void main() {
  if (g_colour[0].a < 0.002) return;
  vec3 position = from_own_eye(g_position[0].xyz);
  float radius = g_position[0].w;
  vec3 direction = normalize(position);
  vec3 along = square_to(direction, g_stretch[0].xyz + u_up * (0.01 * radius));
  vec3 across = cross(direction, along) * radius;
  along *= radius + 2.2 * abs(dot(g_stretch[0].xyz, along));
  for (int i = 0; i < 4; ++i) {
    v_offset = vec2(i % 2, i / 2) * 2.0 - 1.0;
    v_colour = g_colour[0];
    v_pattern = vec2(g_stretch[0].w, log2(length(position) * u_pixel_angle / radius * 30.0));
    gl_Position =
        u_clip_from_world * vec4(position + across * v_offset.x + along * v_offset.y, 1.0);
    EmitVertex();
  }
}
