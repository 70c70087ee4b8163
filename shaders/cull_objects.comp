// Tests the objects of one surviving cluster a work group.

#include "cull.glsl"
#include "picked.glsl"

layout(local_size_x = cluster_size) in;

void main() {
  uint cluster = survivors[gl_WorkGroupID.x];
  uint index = u_cluster_count + cluster * cluster_size + gl_LocalInvocationID.x;
  if (!passes(index)) return;
  if (stamp(index)) pick(boxes[index].slot);
  if (u_pick == pick_newly_seen) stamps[cluster] = u_tick;
}
