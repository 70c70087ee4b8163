// Makes output pixels from a tile: resamples, blends and encodes them.
//   DIRECT       the tile's samples a texel, if its texels are the output's pixels; else 0
//   MEASUREMENT  writes the tile's value and the weight, unencoded

#if DIRECT > 1
layout(binding = 0) uniform sampler2DMS u_tile;
#else
layout(binding = 0) uniform sampler2D u_tile;
#endif
layout(binding = 1) uniform sampler2D u_rays;

layout(location = 1) uniform ivec2 u_top_left;  // the eye's first pixel, in window coordinates
layout(location = 2) uniform ivec2 u_tile_size;
layout(location = 3) uniform mat3 u_image_from_room;
layout(location = 4) uniform vec3 u_origin;  // the eye, or zero for a map of directions
layout(location = 5) uniform float u_inverse_gamma;

out vec4 o_colour;

#if DIRECT == 0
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
#endif

void main() {
  ivec2 pixel = (ivec2(gl_FragCoord.xy) - u_top_left) * ivec2(1, -1);
#if DIRECT > 0
  ivec2 texel = ivec2(pixel.x, u_tile_size.y - 1 - pixel.y);
  vec3 light = vec3(0.0);
  for (int i = 0; i < DIRECT; ++i) light += texelFetch(u_tile, texel, i).rgb / DIRECT;
  float weight = 1.0;
#else
  vec4 ray = texelFetch(u_rays, pixel, 0);
  vec3 image = u_image_from_room * (ray.xyz - u_origin);
  vec2 size = vec2(u_tile_size);
  vec2 texel = (image.xy / image.z * 0.5 + 0.5) * size;
  bool lit = ray.w >= 0.0 && image.z > 0.0 && texel == clamp(texel, vec2(0.0), size);
  vec3 light = lit ? bicubic(texel) : vec3(0.0);
  float weight = lit ? ray.w : 0.0;
#endif

#ifdef MEASUREMENT
  o_colour = vec4(light, weight);
#else
  // Clipped before it is weighted, or highlights would be brighter where projectors overlap.
  o_colour = vec4(pow(clamp(light, 0.0, 1.0) * weight, vec3(u_inverse_gamma)), 1.0);
#endif
}
