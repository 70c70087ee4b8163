// What the culling passes share. runtime/src/render/object_table.hpp has the same layouts.

#include "view.glsl"

const uint cluster_size = 64;

// Which objects a pass picks.
const uint pick_all = 0;
const uint pick_in_frustum = 1;
const uint pick_seen_last_frame = 2;  // and the large ones, when the last frame is no guide
const uint pick_newly_seen = 3;  // those that the depth pyramid does not hide, if not yet drawn

struct Box {
  vec3 centre;  // in the world
  uint slot;    // of the object that it holds
  vec3 reach;   // half its size; negative when there is nothing to draw
  // Two halves: the square roots of the ranges between which this level of detail is drawn. Zero
  // for all ranges.
  uint ranges;
};

// The clusters, then each cluster's objects.
layout(std430, binding = 0) readonly buffer Boxes { Box boxes[]; };
// For each box in this tile: `u_tick` once seen in this frame, one less once drawn in it.
layout(std430, binding = 1) buffer Stamps { uint stamps[]; };
layout(std430, binding = 2) buffer Survivors {
  uint survivor_count;  // with the next two, the arguments of an indirect dispatch
  uint ones[2];
  uint survivors[];
};

layout(binding = 0) uniform sampler2D u_pyramid;

layout(location = 0) uniform uint u_pick;
layout(location = 1) uniform uint u_cluster_count;
layout(location = 2) uniform uint u_tick;
layout(location = 3) uniform float u_large;  // size over range
layout(location = 4) uniform ivec2 u_tile_size;

bool in_frustum(vec3 centre, vec3 reach) {
  mat4 rows = transpose(u_clip_from_world);
  mat4 inward = mat4(rows[3] - rows[0], rows[3] + rows[0], rows[3] - rows[1], rows[3] + rows[1]);
  mat4 extent = mat4(abs(inward[0]), abs(inward[1]), abs(inward[2]), abs(inward[3]));
  return all(greaterThanEqual(vec4(centre, 1.0) * inward + vec4(reach, 0.0) * extent, vec4(0.0)));
}

// Whether all of the pyramid's texels from `first` to `last`, at its finest level, are nearer than
// `depth`. It reads the finest level at which they span at most `span` + 1 texels each way.
bool is_covered(ivec2 first, ivec2 last, float depth, int span) {
  int level = findMSB(max(last.x - first.x, last.y - first.y) / span) + 1;
  for (int y = first.y >> level; y <= last.y >> level; ++y) {
    for (int x = first.x >> level; x <= last.x >> level; ++x) {
      if (texelFetch(u_pyramid, ivec2(x, y), level).r <= depth) return false;
    }
  }
  return true;
}

bool is_hidden(vec3 centre, vec3 reach) {
  vec3 middle = (u_clip_from_world * vec4(centre, 1.0)).xyw;
  mat3 axes = mat3(u_clip_from_world[0].xyw * reach.x, u_clip_from_world[1].xyw * reach.y,
                   u_clip_from_world[2].xyw * reach.z);
  float nearest = middle.z - abs(axes[0].z) - abs(axes[1].z) - abs(axes[2].z);
  if (nearest <= u_near) return false;
  vec2 low = vec2(1.0);
  vec2 high = vec2(-1.0);
  for (int i = 0; i < 8; ++i) {
    vec3 corner = middle + axes * (vec3((ivec3(i) >> ivec3(0, 1, 2)) & 1) * 2.0 - 1.0);
    low = min(low, corner.xy / corner.z);
    high = max(high, corner.xy / corner.z);
  }
  // The margins cover the rasteriser's snapping of vertices and its rounding of depth.
  vec2 size = vec2(u_tile_size);
  ivec2 first = ivec2(clamp((low * 0.5 + 0.5) * size - 0.25, vec2(0.0), size - 1.0)) / PYRAMID_BASE;
  ivec2 last = ivec2(clamp((high * 0.5 + 0.5) * size + 0.25, vec2(0.0), size - 1.0)) / PYRAMID_BASE;
  float depth = u_near / nearest * 1.001;
  // A glance settles most boxes. Only those near the edge of what hides them need a closer look.
  return is_covered(first, last, depth, 3) || is_covered(first, last, depth, 31);
}

// Whether box `index` passes this pass's test.
bool passes(uint index) {
  Box box = boxes[index];
  if (box.reach.x < 0.0) return false;
  vec3 centre = box.centre - u_eye_high - u_eye_low;
  vec2 ranges = unpackHalf2x16(box.ranges);
  float range = distance(centre, u_head);
  if (length(box.reach) < u_least_size * range) return false;
  float root = sqrt(range * u_coarseness);
  if (box.ranges != 0 && (root < ranges.x || root >= ranges.y)) return false;
  if (u_pick == pick_all) return true;
  vec3 reach = box.reach + 1e-6 * length(centre) + length(u_ring);
  if (!in_frustum(centre, reach)) return false;
  if (u_pick == pick_seen_last_frame) {
    return stamps[index] == u_tick - 2 || length(reach) > u_large * length(centre);
  }
  return u_pick == pick_in_frustum || !is_hidden(centre, reach);
}

// Notes that box `index` has passed. Returns false if an earlier pass has drawn it.
bool stamp(uint index) {
  bool drawn = u_pick == pick_newly_seen && stamps[index] == u_tick - 1;
  if (u_pick == pick_seen_last_frame) stamps[index] = u_tick - 1;
  if (u_pick == pick_newly_seen) stamps[index] = u_tick;
  return !drawn;
}
