// Where an omnidirectional eye is, from the head's centre, when it looks along `sight`.
// display::omnidirectional_offset does the same, and explains it.
vec3 omnidirectional_offset(vec3 ring, vec3 sight) {
  vec3 side = cross(ring, sight);
  float whole = dot(ring, ring) * dot(sight, sight);
  return side * (length(ring) * inversesqrt(0.8 * dot(side, side) + 0.2 * whole + 1e-30));
}
