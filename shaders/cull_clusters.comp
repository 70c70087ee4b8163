// Lists the clusters whose objects are worth testing.

#include "cull.glsl"

layout(local_size_x = 64) in;

void main() {
  uint cluster = gl_GlobalInvocationID.x;
  if (cluster < u_cluster_count && passes(cluster)) {
    survivors[atomicAdd(survivor_count, 1)] = cluster;
  }
}
