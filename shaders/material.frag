// glTF's metallic-roughness material, with the GGX lobe of the glTF 2.0 specification, appendix B.
//   UNLIT, MASK, BLEND

#include "light.glsl"
#include "material_maps.glsl"

out vec4 o_colour;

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
  return surface(from_sky * open + from_sun * sunlight(v_position, normal) +
                 base * lamplight(v_position, normal)) +
         u_emissive * SAMPLE(emissive_map).rgb;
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
  o_colour = vec4(seen(light, direction, range), 1.0);
#ifdef MASK
  if (base.a < u_cutoff) discard;
#endif
#ifdef BLEND
  o_colour.a = clamp(base.a, 0.0, 1.0);
#endif
}
