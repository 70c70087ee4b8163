// One rectangle of output pixels an instance, as a strip of four vertices.

#include "warp_block.glsl"

layout(location = 0) in vec4 a_rect;  // x, y, width and height from the top left of the pane

void main() {
  vec2 pixel = a_rect.xy + a_rect.zw * vec2(gl_VertexID & 1, gl_VertexID >> 1);
  gl_Position = vec4((pixel / vec2(u_pane_size) * 2.0 - 1.0) * vec2(1.0, -1.0), 0.0, 1.0);
}
