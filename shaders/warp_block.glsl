// What the warp pass knows of a pane. display/src/gl/warp_pass.cpp has the same layout.

layout(std140, binding = 0) uniform Warp {
  // From a direction in the room to the tile's clip (x, y, w). For a pattern on a flat pane, from
  // (u, v, 1) to the room.
  mat3 u_geometry;
  vec3 u_origin;        // the eye, or zero for a map of directions
  ivec2 u_top_left;     // the pane's first pixel, in OpenGL's window coordinates
  ivec2 u_pane_origin;  // the same from the window's top left
  ivec2 u_pane_size;
  ivec2 u_tile_size;
  vec3 u_gain;
  float u_gamma;
  vec3 u_table_low;
  float u_floor;
  vec3 u_table_high;
  int u_side;
  vec3 u_ring;
  float u_sweep;  // the fraction of the current second
  vec3 u_own_colour;
  float u_pixel_angle;
  vec2 u_chromatic;
  float u_dimming;
};
