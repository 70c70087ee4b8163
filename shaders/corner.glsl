// A corner's attributes on their way through tessellation.
struct Corner {
  vec3 position;
  vec3 normal;
  vec4 tangent;
  vec4 uv;
  vec4 colour;
  mat3x4 rows;
  vec4 tint;
};
