// A film, a picture or a text, by direction. LAYOUT is as runtime::Layout.

layout(binding = 0) uniform sampler2D u_planes[3];

layout(location = 1) uniform mat3 u_layer_from_image;
layout(location = 2) uniform vec4 u_view;  // the tile's size; the mipmap level; the aperture
layout(location = 3) uniform vec4 u_eye;   // the corner and the size of this eye's picture
layout(location = 4) uniform vec4 u_tint;
layout(location = 5) uniform ivec2 u_kind;  // how many planes there are; whether it is opaque
layout(location = 6) uniform mat4x3 u_rgb_from_samples;
layout(location = 7) uniform vec4 u_chroma;  // the scale and the shift of its planes

out vec4 o_colour;

const float pi = 3.14159265;

// `uv` is within one of `cells` across the eye's picture, and takes nothing from its neighbours.
vec4 light_at(vec2 uv, vec2 cell, vec2 cells) {
  vec2 margin = 0.5 * exp2(ceil(u_view.z)) * cells / (vec2(textureSize(u_planes[0], 0)) * u_eye.zw);
  if (LAYOUT == 1 && u_eye.z == 1.0) margin.x = 0.0;
  uv = u_eye.xy + u_eye.zw * (cell + clamp(uv, min(margin, 0.5), max(1.0 - margin, 0.5))) / cells;
  vec4 code = textureLod(u_planes[0], uv, u_view.z);
  if (u_kind.x == 3) {
    uv = uv * u_chroma.xy + u_chroma.zw;
    float level = max(u_view.z - 1.0, 0.0);
    code = vec4(u_rgb_from_samples * vec4(code.r, textureLod(u_planes[1], uv, level).r,
                                          textureLod(u_planes[2], uv, level).r, 1.0),
                1.0);
  }
  return vec4(pow(clamp(code.rgb / max(code.a, 1e-6), 0.0, 1.0), vec3(2.2)), 1.0) * code.a;
}

// Right, left, up, down, front and back: in a row, in two rows, or folded out as a cross.
vec4 cube_toward(vec3 d) {
  vec3 size = abs(d);
  int axis = size.x >= max(size.y, size.z) ? 0 : size.y >= size.z ? 1 : 2;
  float side = d[axis] < 0.0 ? -1.0 : 1.0;
  int face = 2 * axis + ((axis == 2 ? -side : side) < 0.0 ? 1 : 0);
  vec2 uv = axis == 0   ? vec2(side * d.z, -d.y)
            : axis == 1 ? vec2(d.x, -side * d.z)
                        : vec2(-side * d.x, -d.y);
  uv = 0.5 + 0.5 * uv / size[axis];
  vec2 pixels = vec2(textureSize(u_planes[0], 0)) * u_eye.zw;
  if (pixels.x > 4.0 * pixels.y) return light_at(uv, vec2(face, 0), vec2(6, 1));
  if (abs(pixels.x / pixels.y - 4.0 / 3.0) > 0.02)
    return light_at(uv, vec2(face % 3, face / 3), vec2(3, 2));
  return light_at(uv, vec2((ivec2(0x311102, 0x112011) >> 4 * face) & 3), vec2(4, 3));
}

void main() {
  vec3 d = u_layer_from_image * vec3(gl_FragCoord.xy / u_view.xy * 2.0 - 1.0, 1.0);
  float level = length(d.xz) + 1e-20;
  float inside = 1.0;
#if LAYOUT == 0
  // The circle is as wide as the picture's shorter side.
  vec2 pixels = vec2(textureSize(u_planes[0], 0)) * u_eye.zw;
  vec2 disc = vec2(d.x, -d.z) * atan(level, d.y) / (level * u_view.w);
  vec4 light = light_at(0.5 + disc * min(pixels.x, pixels.y) / pixels, vec2(0), vec2(1));
  if (dot(disc, disc) > 0.2505) light = vec4(0, 0, 0, u_kind.y);
#elif LAYOUT == 1
  vec4 light =
      light_at(0.5 + vec2(atan(d.x, -d.z) / 2.0, -atan(d.y, level)) / pi, vec2(0), vec2(1));
#elif LAYOUT == 2
  vec4 light = cube_toward(d);
#else
  vec2 place = d.xy / -d.z;
  vec2 edges = clamp((1.0 - abs(place)) / max(fwidth(place), 1e-9) + 0.5, 0.0, 1.0);
  inside = edges.x * edges.y;
  vec4 light = light_at(0.5 + vec2(0.5, -0.5) * place, vec2(0), vec2(1));
#endif
  if (u_kind.x == 0) light = vec4(0, 0, 0, 1);
  o_colour = light * vec4(u_tint.rgb, 1.0) * (u_tint.a * inside);
}
