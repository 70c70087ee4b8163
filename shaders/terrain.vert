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
  // A root has no parent.
  float sizes = a_layers.x == a_layers.y ? 0.0 : distance(position, u_head) / a_centre.w;
  float slid = clamp((sizes - MORPH_START) / (MORPH_END - MORPH_START), 0.0, 1.0);
  // Colours can leave no crack, so they take longer to change.
  v_morph = clamp(1.0 - (MORPH_END - sizes) / 0.6, 0.0, 1.0);
  // On a cliff, a finer patch can reach as far as where its neighbour has begun to slide. Whichever
  // is then the higher lets its skirt down to the other.
  vec3 up = normalize(u_up + position / earth_radius);
  float gap =
      max(dot(a_to_parent, up), 0.0) * slid + max(sizes - 2.0 * MORPH_START, 0.0) * a_centre.w;
  v_position = position + a_to_parent * slid - up * min(a_uv.z * u_skirt + gap, a_uv.z);
  v_uv = (vec4(a_uv.xy, (a_uv.xy + a_layers.zw) / 2.0) * TEXELS + 0.5) / (TEXELS + 1.0);
  v_layers = a_layers.xy;
  hand_on_air(v_position);
  gl_Position = u_clip_from_world * vec4(from_own_eye(v_position), 1.0);
}
