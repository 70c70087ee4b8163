// A panel's own square, a little larger for its soft edge, or else the whole tile.
// LAYOUT is as runtime::Layout.

#if LAYOUT == 3
layout(location = 0) uniform mat3 u_image_from_layer;
#endif

void main() {
  vec2 corner = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.0 - 1.0;
#if LAYOUT == 3
  vec3 image = u_image_from_layer * vec3(1.25 * corner, -1.0);
  gl_Position = vec4(image.xy, 0.5 * image.z, image.z);
#else
  gl_Position = vec4(corner, 0.5, 1.0);
#endif
}
