//   a_uv      metres right of the centre line and past the threshold; the length and the width
//   a_colour  the numbers at this end and at the other

#include "instance.glsl"

out vec3 v_position;
out vec2 v_metres;
flat out vec4 v_runway;

void main() {
  v_position = placed(a_position);
  v_metres = a_uv.xy;
  v_runway = vec4(a_uv.zw, round(a_colour.xy));
  gl_Position = projected(v_position);
}
