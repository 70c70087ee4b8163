// Packs the picked objects into instances relative to the eye, and fills in the draw commands.
// Thread i takes slots 32 i to 32 i + 31, and batch i.

#include "picked.glsl"
#include "view.glsl"

layout(local_size_x = 64) in;

struct Instance {
  mat3x4 rows;
  vec4 tint;
};
struct Object {
  Instance instance;  // in the world, to the precision of a float
  vec3 position_low;  // what that leaves out
};
struct Command {
  uint index_count;
  uint instance_count;
  uint first_index;
  int base_vertex;
  uint base_instance;
  uint first_slot;
  uint end_slot;
};

layout(std430, binding = 4) readonly buffer Objects { Object objects[]; };
layout(std430, binding = 5) writeonly buffer Instances { Instance instances[]; };
layout(std430, binding = 6) buffer Commands { Command commands[]; };
layout(std430, binding = 7) buffer Tally { uint objects_drawn; };

layout(location = 0) uniform uint u_word_count;
layout(location = 1) uniform uint u_batch_count;

void main() {
  uint i = gl_GlobalInvocationID.x;
  if (i < u_batch_count) {
    uint first = picked_before(commands[i].first_slot);
    uint count = picked_before(commands[i].end_slot) - first;
    commands[i].base_instance = first;
    commands[i].instance_count = count;
    atomicAdd(objects_drawn, count);
  }

  uint word = i < u_word_count ? bits[i] : 0;
  if (word == 0) return;
  for (uint next = picked_before(i * 32); word != 0; word &= word - 1) {
    Object object = objects[i * 32 + findLSB(word)];
    mat3x4 rows = object.instance.rows;
    precise vec3 position =
        (vec3(rows[0].w, rows[1].w, rows[2].w) - u_eye_high) + (object.position_low - u_eye_low);
    rows = mat3x4(rows[0].xyz, position.x, rows[1].xyz, position.y, rows[2].xyz, position.z);
    instances[next++] = Instance(rows, object.instance.tint);
  }
}
