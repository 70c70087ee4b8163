// The sun's shadows, from maps that lie in spheres about the head. All tiles share them.

#if CASCADES
layout(binding = 11) uniform sampler2DArrayShadow u_shadows;

float sunlit(vec3 position, vec3 normal) {
  vec3 from_head = position - u_head;
  float range = length(from_head);
  vec4 cascade = u_cascades[0];
  float layer = 0.0;
  for (int i = 1; i < CASCADES; ++i) {
    bool beyond = range > 0.92 * cascade.w;
    cascade = beyond ? u_cascades[i] : cascade;
    layer = beyond ? float(i) : layer;
  }
  float fading = smoothstep(0.7, 0.95, range / u_cascades[CASCADES - 1].w);
  float lit = 1.0;
  if (fading < 1.0) {
    const int side = QUALITY + 1;
    float texel = 1.0 / float(textureSize(u_shadows, 0).x);
    // Off the surface by as much as the filter is wide, or it would shade itself.
    from_head += normal * (cascade.w * texel * (1.6 + side));
    vec3 at = (u_sun_from_world * from_head + cascade.xyz) / cascade.w * vec3(0.5, 0.5, 0.25) + 0.5;
    float sum = 0.0;
    for (int i = 0; i < side * side; ++i) {
      vec2 tap = (vec2(i % side, i / side) - 0.5 * (side - 1)) * texel;
      sum += textureGrad(u_shadows, vec4(at.xy + tap, layer, at.z + 0.5 * texel), vec2(0.0),
                         vec2(0.0));
    }
    lit = mix(sum / (side * side), 1.0, fading);
  }
  return lit;
}
#else
float sunlit(vec3 position, vec3 normal) { return 1.0; }
#endif
