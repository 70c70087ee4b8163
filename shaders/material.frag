// glTF's metallic-roughness material, with the GGX lobe of the glTF 2.0 specification, appendix B.
//   MAPS   a bit for each texture that the material has
//   UNLIT, MASK, BLEND
//   ANISOTROPY  the most taps of anisotropic filtering, where the sampler does none

#include "light.glsl"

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

out vec4 o_colour;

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

// Schlick's share of light that is mirrored on top of what is mirrored head on.
float grazing(float cosine) {
  float x = clamp(1.0 - cosine, 0.0, 1.0);
  return x * x * x * x * x;
}

vec3 surface_normal() {
  vec3 normal = normalize(v_normal);
  if (HAS(normal_map)) {
    vec3 tangent = normalize(v_tangent.xyz - normal * dot(normal, v_tangent.xyz));
    vec3 bitangent = cross(normal, tangent) * (v_tangent.w < 0.0 ? -1.0 : 1.0);
    vec3 bump = (SAMPLE(normal_map).xyz * 2.0 - 1.0) * vec3(vec2(u_normal_scale), 1.0);
    normal = normalize(mat3(tangent, bitangent, normal) * bump);
  }
  return gl_FrontFacing ? normal : -normal;
}

// The sun's highlight, in the units of u_sun.
vec3 highlight(vec3 normal, vec3 to_eye, vec3 facing_colour, float roughness) {
  vec3 halfway = normalize(to_eye + u_toward_sun);
  float n_l = max(dot(normal, u_toward_sun), 0.0);
  float n_v = max(dot(normal, to_eye), 1e-3);
  float n_h = max(dot(normal, halfway), 0.0);
  float a2 = pow(max(roughness, 0.06), 4.0);
  float d = n_h * n_h * (a2 - 1.0) + 1.0;
  float visibility =
      1.0 / ((n_l + sqrt(mix(n_l * n_l, 1.0, a2))) * (n_v + sqrt(mix(n_v * n_v, 1.0, a2))));

  return mix(facing_colour, vec3(1.0), grazing(dot(to_eye, halfway))) *
         (a2 / (d * d) * visibility * n_l);
}

vec3 lit(vec3 base, vec3 to_eye) {
  vec2 factors = clamp(SAMPLE(metallic_roughness_map).bg * vec2(u_metallic, u_roughness), 0.0, 1.0);
  float metallic = factors.x;
  float roughness = factors.y;
  float open = mix(1.0, SAMPLE(occlusion_map).r, u_occlusion_strength);
  vec3 normal = surface_normal();

  vec3 facing_colour = mix(vec3(0.04), base, metallic);

  vec3 mirrored =
      mix(facing_colour, max(facing_colour, 1.0 - roughness), grazing(dot(normal, to_eye)));
  vec3 matt = base * (1.0 - metallic) * (1.0 - mirrored);
  vec3 from_sky =
      matt * ambient(normal) + mirrored * surroundings(reflect(-to_eye, normal), roughness);
  vec3 from_sun = matt * max(dot(normal, u_toward_sun), 0.0) +
                  highlight(normal, to_eye, facing_colour, roughness);
  return shoulder(from_sky * open + from_sun * u_sun) + u_emissive * SAMPLE(emissive_map).rgb;
}

void main() {
  vec4 base = u_base_colour * v_colour * SAMPLE(base_colour_map);
  float range = length(v_position);
  vec3 direction = v_position / range;
#ifdef UNLIT
  vec3 light = base.rgb;
#else
  vec3 light = lit(base.rgb, -direction);
#endif
  o_colour = vec4(clamp(fogged(light, direction, range), 0.0, 1.0), 1.0);
#ifdef MASK
  if (base.a < u_cutoff) discard;
#endif
#ifdef BLEND
  o_colour.a = clamp(base.a, 0.0, 1.0);
#endif
}
