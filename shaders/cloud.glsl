// Layers of cloud. Each column of a layer is filled from the base to a height that a pattern gives,
// and rays are marched through them. So they hide and are hidden like anything else, and can be
// flown through.

// r is spread evenly over 0..1, g and b are its slope, and a is another pattern.
layout(binding = 10) uniform sampler2D u_noise;

const float cloud_period = 32768.0;
const int cloud_steps = QUALITY == 0 ? 1 : QUALITY == 1 ? 5 : 12;
const float cloud_per_metre = 0.014;

// The ranges between which a ray is below an altitude. The second is negative if it never is.
vec2 below(float altitude, float sine) {
  float a = bend_of(sine) + 1e-14;
  float c = u_altitude - altitude;
  float square = sine * sine - 4.0 * a * c;
  float q = -0.5 * (sine + (sine < 0.0 ? -1.0 : 1.0) * sqrt(max(square, 1e-20)));
  return square < 0.0 ? vec2(-1.0) : vec2(min(q / a, c / q), max(q / a, c / q));
}

// Its light as it reaches the eye, times its opacity, and that opacity.
vec4 cloud_toward(Cloud layer, vec3 direction, float range, Veil veil) {
  float sine = dot(direction, u_up);
  vec2 span = below(layer.base + layer.thickness, sine);
  vec2 under = below(layer.base, sine);
  if (under.y > 0.0) span = under.x > 0.0 ? vec2(span.x, under.x) : vec2(under.y, span.y);
  float start = max(span.x, 0.0);
  float chord = min(min(span.y, range) - start, layer.thickness * (2.0 + 0.5 * cloud_steps));
  vec4 sum = vec4(0.0);
  if (chord > 0.0 && layer.cover > 0.0) {
    vec2 heading = direction * u_ground_axes / cloud_period;
    vec2 sunward = u_toward_sun * u_ground_axes;
    float sun_sine = max(dot(u_toward_sun, u_up), 0.0) + 0.12;
    float lining = forward_lobe(direction);
    // By the width of a pixel's footprint, which is the same in every tile.
    float level = max(log2(start * u_pixel_angle / 48.0 / (abs(sine) + 0.01)), 0.0);
    // What is finer than a step would show as slices, so it is taken once, where the ray comes in.
    float step_level = max(level, log2(chord / (cloud_steps * 110.0)));
    float fine =
        0.3 * (textureLod(u_noise, (layer.offset + heading * start) * 5.0, level + 2.3).r - 0.5);
    // From within the layer, steps are short near the eye.
    float crowding = exp(-start / 400.0);
    // A cloud this tall is about opaque. That is made to happen at the edge of its share of the
    // sky.
    float rim = min(layer.cover * 3.0,
                    mix(QUALITY == 0 ? 0.36 : 0.26, 0.1, min(layer.cover * 1.5 - 0.2, 1.0)));
    float from = start;
    float before = 0.0;
    for (int i = 0; i <= cloud_steps; ++i) {
      float share = float(i) / cloud_steps;
      float to = start + chord * share * mix(1.0, share, crowding);
      vec4 pattern = textureLod(u_noise, layer.offset + heading * to, step_level);
      float top =
          mix((pattern.r + fine * (1.0 - layer.cover) - 1.0 + layer.cover) / max(layer.cover, 0.45),
              1.0, rim);
      float height = (altitude_at(sine, to) - layer.base) / layer.thickness;
      // How far within the cloud, which is taken to change evenly over the step.
      float within = top - height * height;
      float most = max(max(before, within), 0.0);
      float least = min(before, within);
      float mean = least > 0.0 ? 0.5 * (most + least) : 0.5 * most * most / (most - least + 1e-6);
      float opacity = 1.0 - exp(-cloud_per_metre * (to - from) * min(mean * 1.6, 1.0));
      float reached = 1.0 / (1.0 + 0.006 * layer.thickness * min(mean, 1.0));
      // The valleys between its tops are in their shade.
      reached *= mix(0.72, 1.0, sine < 0.0 ? clamp(height * 1.6, 0.0, 1.0) : 1.0);
      float facing = clamp(sun_sine - dot(pattern.gb - 0.5, sunward) * 2.4 * reached, 0.04, 1.0);
      vec3 light =
          (layer.ambient + layer.key * (0.85 * facing + lining * reached * (1.0 - opacity))) *
          reached;
      sum += vec4(light, 1.0) * (opacity * (1.0 - sum.a));
      from = to;
      before = within;
    }
    sum.rgb = veiled(sum.rgb / max(sum.a, 1e-6), veil, sine, start) * sum.a;
  }
  return sum;
}

vec3 clouded(vec3 light, vec3 direction, float range, Veil veil) {
  for (int i = 0; i < CLOUD_LAYERS; ++i) {
    vec4 cloud = cloud_toward(u_clouds[i], direction, range, veil);
    light = light * (1.0 - cloud.a) + cloud.rgb;
  }
  return light;
}
