// How bright each light of a group looks, by Allard's law: its intensity over the square of its
// range, times what the air lets through. A strong light therefore shows beyond the visibility.

#include "light.glsl"

layout(location = 0) in vec4 a_position;  // in the group's frame, and its delay
layout(location = 1) in vec4 a_colour;    // and its candela

layout(location = 0) uniform mat4x3 u_placed;  // from the group's frame to the eye
layout(location = 1) uniform mat3 u_group_from_world;
layout(location = 2) uniform vec4 u_beam;  // its yaw and pitch, and half its width and height
// The share of the period that has gone, the share for which it is on, and its strength.
layout(location = 3) uniform vec3 u_rhythm;
layout(location = 4) uniform float u_red_below;

out vec3 g_position;
out vec4 g_light;  // at its middle, and its standard deviation in radians

const float pi = 3.14159265;

void main() {
  g_position = u_placed * vec4(a_position.xyz, 1.0);
  float range = max(length(g_position), 0.01);
  vec3 to_head = normalize(u_group_from_world * (u_head - g_position));
  float pitch = atan(to_head.y, length(to_head.xz));
  vec2 off = abs(vec2(mod(atan(to_head.x, -to_head.z + 1e-20) - u_beam.x + pi, 2.0 * pi) - pi,
                      pitch - u_beam.y));
  vec2 beam = max(1.0 - smoothstep(0.6, 1.4, off / u_beam.zw), step(3.1, u_beam.zw));
  float on = fract(u_rhythm.x - a_position.w) < u_rhythm.y ? u_rhythm.z : 0.0;
  // A PAPI changes within three minutes of arc.
  vec3 colour =
      mix(vec3(1.0, 0.03, 0.015), a_colour.rgb, smoothstep(-0.00044, 0.00044, pitch - u_red_below));

  vec3 clear = clearness(g_position / range, range);
  float thresholds = a_colour.a * beam.x * beam.y * on * clear.g / (range * range * u_faintest_lux);
  // The eye answers to about this power of a point's light. It is gone at half the threshold.
  float brightness = 0.06 * pow(thresholds + 1e-9, 0.4) * smoothstep(0.5, 2.0, thresholds);
  // It is never narrower than the pixels can hold without shimmer. What is too bright grows
  // instead.
  float width = max(u_pixel_angle * 0.62, 2.2e-4);
  width = max(width * clamp(pow(brightness + 1e-9, 0.3), 1.0, 2.1), min(0.06 / range, 0.1));
  g_light = vec4(colour * pow(clear / max(clear.g, 1e-20), vec3(0.4)) * min(brightness, 2.2),
                 brightness > 0.001 ? width : 0.0);
}
