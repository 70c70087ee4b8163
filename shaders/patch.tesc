// Omnidirectional stereo moves each vertex by the offset of the eye that faces it, which bends
// straight edges. This divides near triangles until the bend is followed. An edge's division
// depends on its two ends alone, so neighbouring triangles, and neighbouring tiles, agree.

#include "corner.glsl"
#include "view.glsl"

layout(vertices = 3) out;

in Corner v_corner[];
out Corner t_corner[];

const float tolerance = 2e-4;  // in radians

// A chord of length L at range D misses the curve by (L / D)^2 r / 8, for eyes r off centre.
float divisions(float span, float range) {
  range = max(range, 1e-6);
  return clamp(span / range * sqrt(length(u_ring) / (8.0 * range * tolerance)), 1.0, 64.0);
}

float edge_divisions(vec3 a, vec3 b) {
  precise vec3 middle = (a + b) / 2.0;
  precise vec3 half_edge = (b - a) / 2.0;
  precise float along =
      clamp(-dot(middle, half_edge) / max(dot(half_edge, half_edge), 1e-20), -1.0, 1.0);
  return divisions(2.0 * length(half_edge), length(middle + along * half_edge));
}

void main() {
  t_corner[gl_InvocationID] = v_corner[gl_InvocationID];
  if (gl_InvocationID != 0) return;
  vec3 a = vec4(v_corner[0].position, 1.0) * v_corner[0].rows;
  vec3 b = vec4(v_corner[1].position, 1.0) * v_corner[0].rows;
  vec3 c = vec4(v_corner[2].position, 1.0) * v_corner[0].rows;
  vec3 outer = vec3(edge_divisions(b, c), edge_divisions(c, a), edge_divisions(a, b));
  float inner = max(outer.x, max(outer.y, outer.z));
  // The nearest point lies within the triangle when the eye is over it.
  vec3 normal = cross(b - a, c - a);
  if (all(greaterThan(normal * mat3(cross(a, b), cross(b, c), cross(c, a)), vec3(0.0)))) {
    inner =
        max(inner, divisions(max(distance(a, b), distance(a, c)), abs(dot(a, normalize(normal)))));
  }
  gl_TessLevelOuter[0] = outer.x;
  gl_TessLevelOuter[1] = outer.y;
  gl_TessLevelOuter[2] = outer.z;
  gl_TessLevelInner[0] = inner;
}
