// A building of the generated city. Its mesh is scaled to size, so windows are counted here.
//   a_tangent  the foot of the wall from end to end, and the wall's height, before scaling
//   a_uv       0..1 along and up the wall
//   a_colour   a plain colour; or, with an alpha of 1, windows in a wall of the instance's tint
//   a_tint.a   0 for small windows in masonry, 1 for a wall of glass

#define VERTEX_STAGE
#include "instance.glsl"
#include "vertex_air.glsl"

out vec3 v_position;
out vec3 v_cell;  // bays along, floors up, and metres above the street
flat out vec3 v_normal;
flat out vec4 v_colour;  // a is the glazing, or negative for no windows

void main() {
  v_position = placed(a_position);
  v_normal = turned_normal(a_normal);
  float height = length(turned(vec3(0.0, 1.0, 0.0)));
  vec2 wall = vec2(length(turned(a_tangent.xyz)), a_tangent.w * height);
  vec2 cells = max(round(wall / vec2(mix(3.3, 2.4, a_tint.a), 3.5)), 1.0);
  v_cell = vec3(a_uv.xy * cells, a_position.y * height);
  v_colour = a_colour.a > 0.5 ? a_tint : vec4(a_colour.rgb, -1.0);
  hand_on_air(v_position);
  gl_Position = projected(v_position);
}
