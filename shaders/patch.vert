// With omnidirectional stereo, hands each corner to the tessellator as it is. The material's own
// vertex shader then runs on the tessellator's vertices.

#include "attributes.glsl"
#include "corner.glsl"

out Corner v_corner;

void main() { v_corner = Corner(a_position, a_normal, a_tangent, a_uv, a_colour, a_rows, a_tint); }
