// Resolves an eye's tile into the runtime's images, or a part of it into a mirror.
//   SAMPLES  of the tile

#if SAMPLES > 1
layout(binding = 0) uniform sampler2DMS u_colour;
layout(binding = 1) uniform sampler2DMS u_depth;
#else
layout(binding = 0) uniform sampler2D u_colour;
layout(binding = 1) uniform sampler2D u_depth;
#endif

layout(location = 0) uniform vec3 u_part;  // its first texel, and texels to the pixel
layout(location = 1) uniform bool u_encodes;
layout(location = 2) uniform float u_depth_scale;

out vec4 o_colour;

void main() {
  ivec2 texel = ivec2(u_part.xy + gl_FragCoord.xy * u_part.z);
  vec3 light = vec3(0.0);
  for (int i = 0; i < SAMPLES; ++i) light += texelFetch(u_colour, texel, i).rgb / SAMPLES;
  light = clamp(light, 0.0, 1.0);
  vec3 srgb = mix(1.055 * pow(light, vec3(1.0 / 2.4)) - 0.055, 12.92 * light,
                  lessThan(light, vec3(0.0031308)));
  o_colour = vec4(u_encodes ? srgb : light, 1.0);
  gl_FragDepth = min(texelFetch(u_depth, texel, 0).r * u_depth_scale, 1.0);
}
