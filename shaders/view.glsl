// What all of a tile's draws share. Positions are relative to the eye, in the world's axes.
// runtime/src/render/blocks.hpp has the same layout.

layout(std140, binding = 0) uniform View {
  mat4 u_clip_from_world;
  mat3 u_world_from_image;  // takes clip (x, y, 1) to a direction
  // The eye's place in the world as the sum of two floats, which is good to a micrometre on Earth.
  vec3 u_eye_high;
  float u_near;
  vec3 u_eye_low;
  float u_coarseness;  // Levels of detail are chosen as if things were this many times as far.
  vec3 u_ring;         // of omnidirectional stereo; otherwise zero
  float u_least_size;  // over its range, of a thing that is drawn
  vec3 u_head;  // Whatever must be the same for both eyes and all tiles is reckoned from here.
};
