// The light of a tile toward one ray.

#if FLAT > 1
layout(binding = 0) uniform sampler2DMS u_tile;
#else
layout(binding = 0) uniform sampler2D u_tile;
#endif

#if STRETCHED
vec3 light_at(ivec2 pixel, vec3 target) {
  vec2 size = vec2(u_tile_size);
  vec2 texel = vec2(pixel.x + 0.5, u_pane_size.y - pixel.y - 0.5) * size / vec2(u_pane_size);
  return textureLod(u_tile, clamp(texel, vec2(0.5), size - 0.5) / vec2(textureSize(u_tile, 0)), 0.0)
      .rgb;
}
#elif FLAT > 0
vec3 light_at(ivec2 pixel, vec3 target) {
  ivec2 texel = ivec2(pixel.x, u_tile_size.y - 1 - pixel.y);
  vec3 light = vec3(0.0);
  for (int i = 0; i < FLAT; ++i) light += texelFetch(u_tile, texel, i).rgb / FLAT;
  return light;
}
#else
// Catmull-Rom, because bilinear filtering blurs by up to half a texel at one texel to the pixel.
// The four inner texels share a tap, as does each pair beside them; the corners weigh almost
// nothing and are left out.
vec3 bicubic(vec2 texel) {
  vec2 base = floor(texel - 0.5) + 0.5;
  vec2 f = texel - base;
  vec2 w0 = f * (-0.5 + f * (1.0 - 0.5 * f));
  vec2 w2 = f * (0.5 + f * (2.0 - 1.5 * f));
  vec2 w3 = f * f * (-0.5 + 0.5 * f);
  vec2 inner = 1.0 - w0 - w3;
  vec2 scale = 1.0 / vec2(textureSize(u_tile, 0));
  vec2 before = (base - 1.0) * scale;
  vec2 between = (base + w2 / inner) * scale;
  vec2 after = (base + 2.0) * scale;
  vec4 weight = vec4(w0.x, w3.x, w0.y, w3.y) * inner.yyxx;
  float middle = inner.x * inner.y;
  vec3 sum = textureLod(u_tile, between, 0.0).rgb * middle +
             textureLod(u_tile, vec2(before.x, between.y), 0.0).rgb * weight.x +
             textureLod(u_tile, vec2(after.x, between.y), 0.0).rgb * weight.y +
             textureLod(u_tile, vec2(between.x, before.y), 0.0).rgb * weight.z +
             textureLod(u_tile, vec2(between.x, after.y), 0.0).rgb * weight.w;
  return sum / (middle + dot(weight, vec4(1.0)));
}

vec3 light_toward(vec3 direction) {
  vec3 image = u_geometry * direction;
  vec2 size = vec2(u_tile_size);
  vec2 texel = (image.xy / image.z * 0.5 + 0.5) * size;
  return image.z > 0.0 && texel == clamp(texel, vec2(0.0), size) ? bicubic(texel) : vec3(0.0);
}

vec3 light_at(ivec2 pixel, vec3 target) {
  vec3 light = light_toward(target - u_origin);
#if CHROMATIC
  light.r = light_toward(target * vec3(u_chromatic.xx, 1.0)).r;
  light.b = light_toward(target * vec3(u_chromatic.yy, 1.0)).b;
#endif
  return light;
}
#endif
