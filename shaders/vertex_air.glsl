// At low quality, what is made of many small triangles has its air and cloud worked out at the
// vertices. Define VERTEX_STAGE there.

#include "light.glsl"

#if EARTH && QUALITY == 0
#ifdef VERTEX_STAGE
out vec3 v_added;
out vec3 v_through;

void hand_on_air(vec3 position) {
  float range = length(position);
  v_added = arriving(vec3(0.0), position / range, range);
  v_through = clearness(position / range, range);
}
#else
in vec3 v_added;
in vec3 v_through;

vec3 seen_through_air(vec3 light, vec3 direction, float range) {
  return toned(light * v_through + v_added);
}
#endif
#else
void hand_on_air(vec3 position) {}

vec3 seen_through_air(vec3 light, vec3 direction, float range) {
  return seen(light, direction, range);
}
#endif
