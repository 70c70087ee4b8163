// A patch of terrain. runtime/src/terrain/quadtree.hpp explains the morphing.
//   MORPH_START, MORPH_END  in the patch's sizes
//   TEXELS                  along a side

#define VERTEX_STAGE
#include "sprite.glsl"
#include "vertex_air.glsl"

layout(location = 0) in vec3 a_position;
layout(location = 1) in vec3 a_to_parent;
layout(location = 2) in vec3 a_uv;      // and how far it hangs, if it is of the skirt
layout(location = 3) in vec4 a_centre;  // from the eye, and the patch's size
layout(location = 4) in vec4 a_layers;  // its own, its parent's, and which quarter of that it is

layout(location = 0) uniform float u_skirt;  // the share of that to use

out vec3 v_position;
out vec4 v_uv;  // in its own textures and its parent's
out float v_morph;
flat out vec2 v_layers;

void main() {
  vec3 position = a_centre.xyz + a_position;
  v_morph =
      clamp((distance(position, u_head) / a_centre.w - MORPH_START) / (MORPH_END - MORPH_START),
            0.0, 1.0);
  // A root has no parent.
  if (a_layers.x == a_layers.y) v_morph = 0.0;
  v_position = position + a_to_parent * v_morph -
               normalize(u_up + position / earth_radius) * (a_uv.z * u_skirt);
  v_uv = (vec4(a_uv.xy, (a_uv.xy + a_layers.zw) / 2.0) * TEXELS + 0.5) / (TEXELS + 1.0);
  v_layers = a_layers.xy;
  hand_on_air(v_position);
  gl_Position = u_clip_from_world * vec4(from_own_eye(v_position), 1.0);
}
