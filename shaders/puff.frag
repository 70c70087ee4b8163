layout(binding = 10) uniform sampler2D u_noise;

in vec2 v_offset;
flat in vec4 v_colour;
flat in vec2 v_pattern;

out vec4 o_colour;

void main() {
  float body = max(1.0 - dot(v_offset, v_offset), 0.0);
#ifndef FALLING
  body *=
      body *
      (0.3 +
       1.4 * textureLod(u_noise, v_offset * 0.06 + v_pattern.x * vec2(1.0, 7.0), v_pattern.y).r);
#endif
  o_colour = v_colour * min(body, 1.0 / v_colour.a);
}
