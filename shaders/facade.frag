#include "pattern.glsl"
#include "vertex_air.glsl"

in vec3 v_position;
in vec3 v_cell;
flat in vec3 v_normal;
flat in vec4 v_colour;

out vec4 o_colour;

void main() {
  float range = length(v_position);
  vec3 direction = v_position / range;
  vec2 footprint = fwidth(v_cell.xy) + 1e-3;
  float glazing = v_colour.a;
  vec2 opening = mix(vec2(0.42, 0.5), vec2(0.94, 0.8), glazing);
  vec2 cover = bars(v_cell.xy, footprint, opening);
  float window = glazing < 0.0 ? 0.0 : cover.x * cover.y;

  // Each pane has its own blinds, until panes are too small to tell apart.
  vec2 cell = floor(v_cell.xy);
  float chance = fract(dot(cell, vec2(0.7549, 0.5698)) + cell.x * cell.y * 0.137 + glazing * 37.0);
  float blinds = mix(chance * chance, 0.33, min(max(footprint.x, footprint.y) * 1.5, 1.0));

  // Less of the sky reaches down into the streets.
  vec3 light = daylight(v_position, v_normal) * (0.62 + 0.38 * clamp(v_cell.z / 40.0, 0.0, 1.0));
  float facing = dot(direction, v_normal);
  float grazing = (1.0 + facing) * (1.0 + facing);
  float rise = dot(direction - 2.0 * facing * v_normal, u_up);
  vec3 mirrored = mix(u_horizon, rise > 0.0 ? u_zenith : u_ground, min(abs(rise) * 1.4, 1.0));
  vec3 glass =
      (0.015 + 0.1 * blinds * (1.2 - glazing)) * light +
      mirrored * mix(vec3(0.05), v_colour.rgb + 0.16, glazing * glazing) * (1.1 - 0.4 * blinds) +
      mirrored * (0.3 * grazing * grazing);
#if EARTH
  // After dark, a third of the rooms are lit, and the street lamps reach a little way up the walls.
  float luck = fract(chance * 17.3 + cell.y * 0.31);
  float lit = mix(luck < 0.33 ? 0.4 + 3.5 * luck : 0.0, 0.26,
                  smoothstep(0.4, 1.2, max(footprint.x, footprint.y)));
  glass += mix(vec3(0.5, 0.29, 0.1), vec3(0.34, 0.36, 0.33), glazing) * (lit * u_night * 0.9);
  light += vec3(0.06, 0.036, 0.013) * (u_night * clamp(1.0 - v_cell.z / 22.0, 0.0, 1.0));
#endif
  o_colour = vec4(
      seen_through_air(surface(mix(v_colour.rgb * light, glass, window)), direction, range), 1.0);
}
