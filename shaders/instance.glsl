// What a material's vertex shader starts from. With OMNIDIRECTIONAL it is compiled as the
// tessellator's evaluation shader, and its attributes are those of a point within a triangle.

#include "omnidirectional.glsl"
#include "view.glsl"

#ifdef OMNIDIRECTIONAL
#include "corner.glsl"

layout(triangles, fractional_odd_spacing, ccw) in;

in Corner t_corner[];

#define WITHIN(field)                                                        \
  (t_corner[0].field * gl_TessCoord.x + t_corner[1].field * gl_TessCoord.y + \
   t_corner[2].field * gl_TessCoord.z)
#define a_position WITHIN(position)
#define a_normal WITHIN(normal)
#define a_tangent WITHIN(tangent)
#define a_uv WITHIN(uv)
#define a_colour WITHIN(colour)
#define a_rows t_corner[0].rows
#define a_tint t_corner[0].tint

vec4 projected(vec3 position) {
  return u_clip_from_world * vec4(position - omnidirectional_offset(u_ring, position), 1.0);
}
#else
#include "attributes.glsl"

vec4 projected(vec3 position) { return u_clip_from_world * vec4(position, 1.0); }
#endif

#ifdef BILLBOARD
// It faces the head's position, and so stands the same way in every tile and for both eyes.
mat3x4 instance_rows() {
  mat4x3 axes = transpose(a_rows);
  vec3 to_head = u_head - axes[3];
  vec3 up = normalize(axes[1]);
  vec3 right = normalize(cross(up, to_head) + 1e-6 * axes[0]);
  vec3 front = BILLBOARD == 1 ? cross(right, up) : normalize(to_head);
  return transpose(mat4x3(right * length(axes[0]), cross(front, right) * length(axes[1]),
                          front * length(axes[2]), axes[3]));
}
#else
mat3x4 instance_rows() { return a_rows; }
#endif

vec3 placed(vec3 point) { return vec4(point, 1.0) * instance_rows(); }

vec3 turned(vec3 vector) { return vec4(vector, 0.0) * instance_rows(); }

bool is_mirrored() { return determinant(mat3(a_rows)) < 0.0; }

// By the cofactor matrix, which keeps normals right under uneven scaling and mirroring.
vec3 turned_normal(vec3 normal) {
  mat3 rows = mat3(instance_rows());
  vec3 x = rows[0];
  vec3 y = rows[1];
  vec3 z = rows[2];
  vec3 cofactors = normal * mat3(cross(y, z), cross(z, x), cross(x, y));
  // A mesh scaled flat has no cofactors along its edges.
  return cofactors / max(length(cofactors), 1e-30) * (is_mirrored() ? -1.0 : 1.0);
}
