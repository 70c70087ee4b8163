// Mountains are Musgrave's ridged multifractal: "Texturing and Modeling", chapter 16.

#include "terrain/landscape.hpp"

#include <algorithm>

#include "sim/random.hpp"
#include "terrain/noise.hpp"

namespace cupola::runtime {
namespace {

using glm::smoothstep;

/// Turned against the axes, along which gradient noise has a grain.
const glm::dmat3 turn(0.0, 0.8, 0.6, -0.8, 0.36, -0.48, -0.6, -0.48, 0.64);

/// 1 for a wavelength that samples so far apart can show, falling to 0.
double shown(double wavelength_m, double spacing_m) {
  return std::clamp(wavelength_m / spacing_m - 1.2, 0.0, 1.0);
}

double fractal(glm::dvec3 place, std::uint32_t seed, double longest_m, int octaves, double gain,
               double spacing_m) {
  double sum = 0;
  double amplitude = 1;
  double length_m = longest_m;
  for (int octave = 0; octave < octaves && shown(length_m, spacing_m) > 0; ++octave) {
    place = turn * place;
    sum += noise(place / length_m, seed++) * amplitude * shown(length_m, spacing_m);
    amplitude *= gain;
    length_m /= 2.3;
  }
  return sum;
}

/// From about 0 in the valleys to 1 on the highest ridges.
double ridges(glm::dvec3 place, std::uint32_t seed, double spacing_m) {
  constexpr double mean_ridge = 0.55;
  double sum = 0;
  double amplitude = 0.6;
  double roughness = 1;
  double length_m = 9500;
  for (int octave = 0; octave < 8; ++octave, length_m /= 2.15) {
    double ridge = mean_ridge;
    place = turn * place;
    if (const double weight = shown(length_m, spacing_m); weight > 0) {
      const double crest = std::max(0.0, 1 - std::abs(noise(place / length_m, seed++)));
      ridge = glm::mix(ridge, crest * crest, weight);
    }
    sum += ridge * amplitude * roughness;
    roughness = std::clamp(ridge * roughness * 1.9, 0.15, 1.0);
    amplitude *= 0.47;
  }
  return sum;
}

glm::dvec3 fields(glm::dvec3 place, std::uint32_t seed, double spacing_m) {
  static const std::array<glm::dvec3, 8> crops{{{0.085, 0.135, 0.035},
                                                {0.11, 0.15, 0.045},
                                                {0.06, 0.11, 0.03},
                                                {0.21, 0.185, 0.075},
                                                {0.135, 0.1, 0.06},
                                                {0.09, 0.125, 0.05},
                                                {0.16, 0.17, 0.06},
                                                {0.07, 0.125, 0.04}}};
  const glm::dvec3 mean(0.115, 0.137, 0.049);
  const double contrast = shown(300, spacing_m);
  if (contrast == 0) return mean;
  const double bend = noise(place / 2100.0, seed) * 0.9;
  // Rows of fields, each row divided in its own way.
  const double row = (0.82 * place.z + 0.57 * place.x + 0.4 * place.y) / 260 + bend;
  const double along = (0.82 * place.x - 0.57 * place.z + 0.7 * place.y) / 260 - bend;
  const auto crop = [&](double at_row, double at_along) {
    const auto index = static_cast<int>(std::floor(at_row));
    Random of_row(seed, {index, 0});
    const double stretch = of_row.between(0.6, 1.7);
    return Random(seed, {index, static_cast<int>(std::floor(at_along * stretch + of_row.unit()))})
        .pick(crops);
  };
  // Four samples across a texel keep the borders from looking like stairs.
  const double a = spacing_m / 260 * 0.45;
  const double b = a / 3;
  const glm::dvec3 colour = (crop(row + a, along + b) + crop(row - a, along - b) +
                             crop(row + b, along - a) + crop(row - b, along + a)) /
                            4.0;
  const double from_hedge_m = std::abs(row - std::round(row)) * 260;
  const double hedge = std::clamp(1.3 - from_hedge_m / std::max(spacing_m, 4.0), 0.0, 1.0) *
                       std::min(1.0, 5 / spacing_m);
  return glm::mix(mean, glm::mix(colour, glm::dvec3(0.025, 0.05, 0.02), hedge * 0.8), contrast);
}

}  // namespace

double Landscape::height_m(glm::dvec3 place, double spacing_m) const {
  // With no coast, the origin lies in a basin.
  double inland_m = 0.7 * glm::length(place);
  double base_m = plain_m;
  if (coast) {
    inland_m = coast->distance_m - glm::dot(place, coast->toward_sea);
    const double bays = smoothstep(4000.0, 40'000.0, glm::length(place));
    if (bays > 0) inland_m += 14'000 * bays * fractal(place, seed + 40, 45'000, 2, 0.4, spacing_m);
    if (inland_m > -4000 && inland_m < 20'000)
      inland_m += 900 * fractal(place, seed + 20, 4500, 6, 0.46, spacing_m) *
                  smoothstep(20'000.0, 10'000.0, inland_m);
    if (inland_m < 0) return std::max(inland_m * 0.02, -50.0);
    base_m = std::max(plain_m, 3.0) * (1 - std::exp(-inland_m / 200));
  }
  const double hills = smoothstep(1200.0, 7000.0, inland_m) * relief_m;
  if (hills == 0) return base_m;
  const double ranges = smoothstep(4500.0, 14'000.0, inland_m) * relief_m;
  return base_m + hills * 0.05 * (1.2 + fractal(place, seed + 10, 2600, 5, 0.4, spacing_m)) +
         (ranges > 0 ? ranges * ridges(place, seed, spacing_m) *
                           (1 + 0.5 * noise(place / 60'000.0, seed + 30))
                     : 0);
}

glm::vec3 cover_of(const Site& site, std::uint32_t seed, double spacing_m) {
  const double height_m = site.above_sea_m;
  const glm::dvec3 sand(0.4, 0.35, 0.25);
  if (height_m < 0) {
    const glm::dvec3 shallows = glm::mix(glm::dvec3(0.003, 0.014, 0.034),
                                         glm::dvec3(0.015, 0.1, 0.105), std::exp(height_m / 2.2));
    return glm::mix(shallows, sand * 0.5, std::exp(height_m / 0.3));
  }
  const double patchy = fractal(site.place, seed + 50, 1900, 5, 0.62, spacing_m);
  const double grain = fractal(site.place, seed + 60, 70, 3, 0.8, spacing_m);
  // The snow line falls from 5,000 m at the equator to the sea near the poles.
  const double snow_line_m = std::max(5000 - 6200 * site.latitude_sine * site.latitude_sine, 100.0);
  const double bleak = height_m / snow_line_m + 0.1 * patchy;

  const double tilled = smoothstep(0.2, 0.1, site.slope) * smoothstep(0.3, 0.2, bleak);
  glm::dvec3 colour = glm::mix(glm::dvec3(0.085, 0.125, 0.04), glm::dvec3(0.14, 0.135, 0.065),
                               smoothstep(0.4, 0.75, bleak));
  if (tilled > 0) colour = glm::mix(colour, fields(site.place, seed, spacing_m), tilled);
  const double wooded =
      smoothstep(0.3, 0.42, patchy + std::min(site.slope * 2.4, 0.7) + 0.1 * grain) *
      smoothstep(0.68, 0.55, bleak);
  colour = glm::mix(colour, glm::dvec3(0.026, 0.056, 0.022) * (1 + 0.55 * grain), wooded);
  colour = glm::mix(
      colour, glm::dvec3(0.19, 0.175, 0.155) * (1 + 0.25 * grain),
      smoothstep(0.95, 1.3, site.slope + 0.75 * smoothstep(0.55, 0.95, bleak) + 0.1 * grain));
  colour = glm::mix(colour, glm::dvec3(0.8),
                    smoothstep(0.95, 1.05, bleak) * smoothstep(1.1, 0.7, site.slope));
  colour = glm::mix(colour, glm::dvec3(0.095, 0.14, 0.045) * (1 + 0.15 * patchy), site.mown);
  return glm::mix(colour * (1 + 0.08 * grain), sand,
                  smoothstep(1.2, 0.6, height_m) * smoothstep(300.0, 40.0, spacing_m));
}

}  // namespace cupola::runtime
