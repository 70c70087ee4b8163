// The alt-azimuth grid with the points of the compass, and the equatorial grid of the date.

#include "view.glsl"
#include "world.glsl"

layout(location = 0) uniform vec4 u_grids;  // the tile's size, and the strength of each
layout(location = 1) uniform mat3 u_world_from_horizon;  // north, east and up
layout(location = 2) uniform mat3 u_world_from_equator;

out vec4 o_colour;

float line(float angle, float pixels) {
  return clamp(0.5 + 0.5 * pixels - abs(angle) / u_pixel_angle, 0.0, 1.0);
}

vec2 angles_of(vec3 d) { return vec2(atan(d.y, d.x), atan(d.z, length(d.xy))); }

// Parallels are 10 degrees apart, and meridians 15. Near the poles only every sixth goes on.
float grid(vec2 angles) {
  vec2 spacing = radians(vec2(abs(angles.y) > radians(80.0) ? 90.0 : 15.0, 10.0));
  vec2 off = angles - spacing * round(angles / spacing);
  return max(0.3 * max(line(off.x * cos(angles.y), 1.2), line(off.y, 1.2)), line(angles.y, 2.0));
}

float from_stroke(vec2 p, vec4 stroke) {
  vec2 along = stroke.zw - stroke.xy;
  p -= stroke.xy;
  return length(p - along * clamp(dot(p, along) / dot(along, along), 0.0, 1.0));
}

// N, E, S and W, as five strokes each.
const vec4 strokes[20] = vec4[](
    vec4(-2, -3, -2, 3), vec4(-2, 3, 2, -3), vec4(2, -3, 2, 3), vec4(2, -3, 2, 3),
    vec4(2, -3, 2, 3), vec4(-2, -3, -2, 3), vec4(-2, 3, 2, 3), vec4(-2, 0, 1, 0),
    vec4(-2, -3, 2, -3), vec4(-2, -3, 2, -3), vec4(2, 3, -1.2, 3), vec4(-1.2, 3, -2, 1.2),
    vec4(-2, 1.2, 2, -1.2), vec4(2, -1.2, 1.2, -3), vec4(1.2, -3, -2, -3), vec4(-3, 3, -1.5, -3),
    vec4(-1.5, -3, 0, 1.5), vec4(0, 1.5, 1.5, -3), vec4(1.5, -3, 3, 3), vec4(1.5, -3, 3, 3));

float compass(vec2 angles) {
  const float unit = radians(0.5);
  float quarter = round(angles.x / radians(90.0));
  vec2 p = (angles - radians(vec2(90.0 * quarter, 5.0))) / unit;
  float nearest = 1e3;
  for (int i = 0; i < 5 && dot(p, p) < 64.0; ++i)
    nearest = min(nearest, from_stroke(p, strokes[(int(quarter) & 3) * 5 + i]));
  return line(nearest * unit, max(0.8 * unit / u_pixel_angle, 1.2));
}

void main() {
  vec3 direction =
      normalize(u_world_from_image * vec3(gl_FragCoord.xy / u_grids.xy * 2.0 - 1.0, 1.0));
  vec2 local = angles_of(direction * u_world_from_horizon);
  float letter = compass(local);
  // The lines leave room for the letters.
  float gap = step(radians(2.5),
                   length(vec2(mod(local.x + 0.7854, 1.5708) - 0.7854, local.y - radians(5.0))));
  vec2 cover = u_grids.zw * vec2(max(0.5 * gap * grid(local), letter),
                                 0.5 * grid(angles_of(direction * u_world_from_equator)));
  o_colour =
      vec4(vec3(0.1, 0.4, 0.16) * cover.x + vec3(0.16, 0.26, 0.7) * cover.y, max(cover.x, cover.y));
}
