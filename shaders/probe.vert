// A cube around the eye, as a strip of 14 vertices, through the projection that scenes use.

layout(location = 0) uniform mat4 u_clip_from_room;

out vec3 v_direction;

void main() {
  ivec3 corner = (ivec3(0x287a, 0x02af, 0x31e3) >> gl_VertexID) & 1;
  v_direction = vec3(corner) * 2.0 - 1.0;
  gl_Position = u_clip_from_room * vec4(v_direction, 1.0);
}
