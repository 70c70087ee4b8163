// The ground of one block of the generated city, out to the middle of the streets around it.
//   a_tint.a  0 for paving within the block, 1 for grass

#include "instance.glsl"

out vec3 v_position;
out vec2 v_metres;  // from the middle of the block
flat out float v_green;

void main() {
  v_position = placed(a_position);
  v_metres = a_position.xz * 120.0;
  v_green = a_tint.a;
  gl_Position = projected(v_position);
}
