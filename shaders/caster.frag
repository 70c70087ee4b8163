// What a material leaves in a shadow map.

#include "material_maps.glsl"

void main() {
#ifdef MASK
  if ((u_base_colour * v_colour * SAMPLE(base_colour_map)).a < u_cutoff) discard;
#endif
}
