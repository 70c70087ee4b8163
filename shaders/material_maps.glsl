// A material's factors and textures.
//   MAPS        a bit for each texture that the material has
//   ANISOTROPY  the most taps of anisotropic filtering, where the sampler does none

const int base_colour_map = 0;
const int emissive_map = 1;
const int metallic_roughness_map = 2;
const int normal_map = 3;
const int occlusion_map = 4;

layout(binding = 0) uniform sampler2D u_maps[5];

// runtime/src/render/gpu_materials.cpp has the same layout.
layout(std140, binding = 1) uniform Material {
  vec4 u_base_colour;
  vec3 u_emissive;
  float u_cutoff;
  float u_metallic;
  float u_roughness;
  float u_normal_scale;
  float u_occlusion_strength;
  mat2x4 u_uv_rows[5];  // u and v from (u, v, 1); the last entry is the set to take them from
};

centroid in vec4 v_colour;
in vec3 v_position;
in vec3 v_normal;
in vec4 v_tangent;
in vec4 v_uv;

#define HAS(map) ((MAPS & (1 << map)) != 0)
#define SAMPLE(map) (HAS(map) ? filtered(u_maps[map], uv_of(u_uv_rows[map])) : vec4(1.0))

vec2 uv_of(mat2x4 rows) { return vec4(rows[0].w == 0.0 ? v_uv.xy : v_uv.zw, 1.0, 0.0) * rows; }

vec4 filtered(sampler2D map, vec2 uv) {
#ifdef ANISOTROPY
  vec2 size = vec2(textureSize(map, 0));
  vec2 spans = vec2(length(dFdx(uv) * size), length(dFdy(uv) * size));
  vec2 along = spans.x > spans.y ? dFdx(uv) : dFdy(uv);
  float longer = max(spans.x, spans.y);
  float width = max(max(min(spans.x, spans.y), longer / ANISOTROPY), 1.0);
  float taps = clamp(round(longer / width), 1.0, ANISOTROPY);
  vec4 sum = vec4(0.0);
  for (float i = 0.5; i < taps; ++i) {
    sum += textureLod(map, uv + along * (i / taps - 0.5), log2(width));
  }
  return sum / taps;
#else
  return texture(map, uv);
#endif
}
