// The set of objects that a pass has picked. It is a bit for each slot, not a list that threads
// append to, so that the order of drawing, and with it the picture, is the same on every run.

layout(std430, binding = 3) buffer Picked {
  uint per_32768[128];  // how many bits are set in each run of so many slots
  uint per_1024[4096];
  uint bits[];
};

void pick(uint slot) {
  atomicOr(bits[slot >> 5], 1u << (slot & 31));
  atomicAdd(per_1024[slot >> 10], 1);
  atomicAdd(per_32768[slot >> 15], 1);
}

uint picked_before(uint slot) {
  uint count = bitCount(bits[slot >> 5] & ((1u << (slot & 31)) - 1));
  for (uint i = slot >> 10 << 5; i < slot >> 5; ++i) count += bitCount(bits[i]);
  for (uint i = slot >> 15 << 5; i < slot >> 10; ++i) count += per_1024[i];
  for (uint i = 0; i < slot >> 15; ++i) count += per_32768[i];
  return count;
}
