// For what is not tessellated, and so is bent for omnidirectional stereo only at its vertices.

#include "omnidirectional.glsl"
#include "view.glsl"

vec3 from_own_eye(vec3 position) { return position - omnidirectional_offset(u_ring, position); }

// A unit vector across `direction`, as near to `hint` as can be.
vec3 square_to(vec3 direction, vec3 hint) {
  hint += vec3(3e-5, 2e-5, 1e-5);
  return normalize(hint - direction * dot(hint, direction));
}
