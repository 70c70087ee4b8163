#include "instance.glsl"

// With multisampling a pixel's centre can lie outside the triangle, where colours run wild.
centroid out vec4 v_colour;
out vec3 v_position;
out vec3 v_normal;
out vec4 v_tangent;
out vec4 v_uv;

void main() {
  v_position = placed(a_position);
  v_normal = turned_normal(a_normal);
  v_tangent = vec4(normalize(turned(a_tangent.xyz)), is_mirrored() ? -a_tangent.w : a_tangent.w);
  v_uv = a_uv;
  v_colour = a_colour * a_tint;
  gl_Position = projected(v_position);
}
