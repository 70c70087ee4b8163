#include "light.glsl"
#include "pattern.glsl"

in vec3 v_position;
in vec2 v_metres;
flat in float v_green;

out vec4 o_colour;

void main() {
  vec2 width = fwidth(v_metres) + 1e-3;
  // From the middle of each street: roadway to 8 m, pavement to 12 m, then the lots.
  vec2 across = 60.0 - abs(v_metres);
  vec2 road = band(across, width, -8.0, 8.0);
  vec2 lots = 1.0 - band(across, width, -12.0, 12.0);

  vec2 between_crossings = 1.0 - band(across, width, -15.0, 15.0).yx;
  vec2 dashes = bars(v_metres / 9.0, width / 9.0, vec2(0.35)).yx;
  vec2 lanes = band(across, width, 3.9, 4.05) * dashes * between_crossings;
  vec2 middle = band(across, width, 0.08, 0.22) * between_crossings;
  vec2 zebra = bars(across / 1.14, width / 1.14, vec2(0.5)) * band(across, width, 9.0, 12.5).yx;
  vec2 white = lanes + zebra * road;
  vec3 asphalt = mix(vec3(0.065, 0.067, 0.072), vec3(0.6), white.x + white.y);
  asphalt = mix(asphalt, vec3(0.6, 0.42, 0.05), middle.x + middle.y);

  vec2 slabs = bars(v_metres / 2.0, width / 2.0, vec2(0.97));
  vec2 kerb = band(across, width, 8.0, 8.3);
  vec3 paving =
      vec3(0.27, 0.26, 0.24) * (0.7 + 0.3 * slabs.x * slabs.y + 0.4 * max(kerb.x, kerb.y));
  vec3 ground = mix(paving, vec3(0.085, 0.16, 0.04), v_green * lots.x * lots.y);
  vec3 base = mix(ground, asphalt, road.x + road.y - road.x * road.y);

  float range = length(v_position);
  vec3 light = daylight(v_position, u_up) * 0.8;
#if EARTH
  // A lamp stands every 40 m along each kerb.
  vec2 along =
      mix(abs(fract(v_metres / 40.0 + 0.5) - 0.5) * 40.0, vec2(10.0), min(width / 20.0, 1.0)).yx;
  vec2 pools = 1.0 / (1.0 + (along * along + (across - 8.0) * (across - 8.0)) / 70.0);
  light += vec3(0.9, 0.52, 0.17) * (dot(pools, pools) * u_night);
#endif
  o_colour = vec4(seen(base * light, v_position / range, range), 1.0);
}
