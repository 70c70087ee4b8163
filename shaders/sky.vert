// The tile as a grid of square cells, six vertices each, at the far end of reversed depth. Cells
// that the depth pyramid shows to be covered collapse: not every driver rejects hidden fragments
// before it shades them.

layout(binding = 0) uniform sampler2D u_pyramid;

layout(location = 0) uniform ivec2 u_tile_size;
layout(location = 1) uniform int u_cell_size;
layout(location = 2) uniform int u_level;  // whose texels are the cells; negative for no pyramid

void main() {
  int columns = (u_tile_size.x + u_cell_size - 1) / u_cell_size;
  ivec2 cell = ivec2(gl_VertexID / 6 % columns, gl_VertexID / 6 / columns);
  bool covered = u_level >= 0 && texelFetch(u_pyramid, cell, u_level).r > 0.0;
  ivec2 corner = covered ? ivec2(0) : (ivec2(0x1a, 0x34) >> gl_VertexID % 6) & 1;
  ivec2 pixel = min((cell + corner) * u_cell_size, u_tile_size);
  gl_Position = vec4(vec2(pixel) / vec2(u_tile_size) * 2.0 - 1.0, 0.0, 1.0);
}
