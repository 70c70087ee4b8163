// Turns each listed patch of terrain on or off for one pass. Boxes and stamps go by its slot.

#include "cull.glsl"

layout(local_size_x = 64) in;

struct Command {
  uint index_count;
  uint instance_count;
  uint first_index;
  int base_vertex;
  uint base_instance;
  uint slot;
  uint unused;
};

layout(std430, binding = 6) buffer Commands { Command commands[]; };
layout(std430, binding = 7) buffer Tally { uint patches_drawn; };

void main() {
  uint i = gl_GlobalInvocationID.x;
  if (i >= u_cluster_count) return;
  uint slot = commands[i].slot;
  bool picked = passes(slot) && stamp(slot);
  commands[i].instance_count = picked ? 1 : 0;
  if (picked) atomicAdd(patches_drawn, 1);
}
