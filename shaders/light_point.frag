noperspective in vec2 v_offset;
flat in vec3 v_light;

out vec4 o_colour;

void main() {
  // A Gaussian, lowered to end at the square's edge.
  vec3 light = v_light * max(exp(-0.5 * dot(v_offset, v_offset)) - 0.006, 0.0);
  // It hides some of what is behind it, so that it keeps its hue by day.
  float strongest = max(light.r, max(light.g, light.b));
  o_colour = vec4(light, strongest) / max(strongest, 1.0);
}
