// The markings of ICAO Annex 14, volume I, 5.2, each averaged over the pixel so that it holds
// still.

#include "light.glsl"
#include "pattern.glsl"

in vec3 v_position;
in vec2 v_metres;
flat in vec4 v_runway;

out vec4 o_colour;

float between(float x, float width, float from, float to) {
  return band(vec2(x), vec2(width), from, to).x;
}

// The same for a band and its mirror image.
float both_sides(float x, float width, float from, float to) {
  return dot(band(vec2(x, -x), vec2(width), from, to), vec2(1.0));
}

// 3 m wide and 9 m long, from the origin, in seven strokes.
float digit(int value, vec2 at, vec2 width) {
  const int strokes[10] = int[](0x3F, 0x00, 0x5B, 0x4F, 0x66, 0x6D, 0x7D, 0x07, 0x7F, 0x6F);
  int on = strokes[value];
  float whole = between(at.x, width.x, 0.0, 3.0);
  float left = between(at.x, width.x, 0.0, 0.8);
  float right = between(at.x, width.x, 2.2, 3.0);
  vec3 rungs = vec3(ivec3(on >> 3, on >> 6, on) & 1);
  vec2 low = vec2(ivec2(on >> 4, on >> 2) & 1);
  vec2 high = vec2(ivec2(on >> 5, on >> 1) & 1);
  float across =
      whole * dot(rungs, vec3(between(at.y, width.y, 0.0, 1.5), between(at.y, width.y, 3.75, 5.25),
                              between(at.y, width.y, 7.5, 9.0)));
  float upright = dot(vec2(left, right), low * between(at.y, width.y, 0.0, 4.5) +
                                             high * between(at.y, width.y, 4.5, 9.0));
  float one =
      value == 1 ? between(at.x, width.x, 1.1, 1.9) * between(at.y, width.y, 0.0, 9.0) : 0.0;
  return min(across + upright + one, 1.0);
}

void main() {
  vec2 width = fwidth(v_metres) + 1e-3;
  float half_width = v_runway.y / 2.0;
  // From the nearer end.
  bool far_half = v_metres.y > v_runway.x / 2.0;
  vec2 at = far_half ? vec2(-v_metres.x, v_runway.x - v_metres.y) : v_metres;
  int number = int(far_half ? v_runway.w : v_runway.z);

  float stripe = (half_width - 3.3) / (round(v_runway.y / 7.5) - 0.5) / 2.0;
  vec2 repeats = bars(vec2((abs(at.x) - 1.8) / (2.0 * stripe) + 0.25, (at.y - 59.0) / 50.0),
                      width / vec2(2.0 * stripe, 50.0), vec2(0.5, 0.6));
  float paint = between(at.y, width.y, 0.0, 1.8) * between(at.x, width.x, -half_width, half_width);
  paint += between(at.y, width.y, 6.0, 36.0) * both_sides(at.x, width.x, 1.8, half_width - 1.5) *
           repeats.x;
  paint += digit(at.x < 0.0 ? number / 10 : number % 10, at - vec2(at.x < 0.0 ? -4.2 : 1.2, 48.0),
                 width);
  paint += between(at.y, width.y, 69.0, 1e4) * between(at.x, width.x, -0.45, 0.45) * repeats.y;
  paint +=
      between(at.y, width.y, 0.0, 1e4) * both_sides(at.x, width.x, half_width - 0.9, half_width);

  // The aiming point, and a pair of marks every 150 m of the touchdown zone.
  float aim = v_runway.x >= 2400.0 ? 400.0 : v_runway.x >= 1200.0 ? 300.0 : v_runway.x / 5.0;
  float inner = min(9.0, 0.4 * half_width);
  paint += between(at.y, width.y, aim, aim + 52.0) * both_sides(at.x, width.x, inner, 1.9 * inner);
  float zone = between(at.y, width.y, 140.0, min(930.0, v_runway.x / 3.0)) -
               between(at.y, width.y, aim - 50.0, aim + 100.0);
  paint += max(zone, 0.0) * both_sides(at.x, width.x, inner, 1.35 * inner) *
           bars(vec2((at.y - 86.25) / 150.0), vec2(width.y / 150.0), vec2(0.15)).x;

  float pavement =
      between(at.x, width.x, -half_width, half_width) * between(at.y, width.y, 0.0, 1e4);
  vec2 seams = bars(at / vec2(7.5, 30.0), width / vec2(7.5, 30.0), vec2(0.985, 0.996));
  // Tyres blacken the touchdown zone.
  float streaks =
      0.55 +
      0.45 *
          bars(vec2(at.x * 1.3 + sin(at.x * 3.1 + at.y * 0.011)), vec2(width.x * 3.0), vec2(0.5)).x;
  float rubber = (1.0 - smoothstep(3.0, 10.0, abs(at.x))) * smoothstep(150.0, 330.0, at.y) *
                 (1.0 - smoothstep(520.0, 1100.0, at.y)) * streaks;
  vec3 base = mix(vec3(0.135, 0.13, 0.12),
                  vec3(0.082, 0.083, 0.087) * (0.7 + 0.3 * seams.x * seams.y), pavement);
  base = mix(base, vec3(0.66), min(paint, 1.0)) * (1.0 - 0.68 * rubber);

  float range = length(v_position);
  o_colour = vec4(seen(surface(base * daylight(v_position, u_up)), v_position / range, range), 1.0);
}
