// The attributes of a mesh's vertex and of the instance that it is drawn for.

#include "view.glsl"

layout(location = 0) in vec3 a_position;
layout(location = 1) in vec3 a_normal;
layout(location = 2) in vec4 a_tangent;
layout(location = 3) in vec4 a_uv;
layout(location = 4) in vec4 a_colour;
layout(location = 5) in mat3x4 a_rows;  // from the mesh to the world's axes at the eye
layout(location = 8) in vec4 a_tint;

vec3 placed(vec3 point) { return vec4(point, 1.0) * a_rows; }

vec3 turned(vec3 vector) { return vec4(vector, 0.0) * a_rows; }

bool is_mirrored() { return determinant(mat3(a_rows)) < 0.0; }

// By the cofactor matrix, which keeps normals right under uneven scaling and mirroring.
vec3 turned_normal(vec3 normal) {
  vec3 x = a_rows[0].xyz;
  vec3 y = a_rows[1].xyz;
  vec3 z = a_rows[2].xyz;
  vec3 cofactors = normal * mat3(cross(y, z), cross(z, x), cross(x, y));
  // A mesh scaled flat has no cofactors along its edges.
  return cofactors / max(length(cofactors), 1e-30) * (is_mirrored() ? -1.0 : 1.0);
}
