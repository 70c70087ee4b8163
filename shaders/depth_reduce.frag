// One level of the depth pyramid: the farthest depth in each BLOCK by BLOCK texels of the source,
// over all of their SAMPLES. Depth is reversed, so the farthest is the least.

#if SAMPLES > 1
layout(binding = 0) uniform sampler2DMS u_source;
#else
layout(binding = 0) uniform sampler2D u_source;
#endif

layout(location = 0) uniform ivec2 u_source_size;

out float o_depth;

void main() {
  ivec2 first = ivec2(gl_FragCoord.xy) * BLOCK;
  o_depth = 1.0;
  for (int y = 0; y < BLOCK; ++y) {
    for (int x = 0; x < BLOCK; ++x) {
      ivec2 texel = min(first + ivec2(x, y), u_source_size - 1);
      for (int i = 0; i < SAMPLES; ++i) o_depth = min(o_depth, texelFetch(u_source, texel, i).r);
    }
  }
}
