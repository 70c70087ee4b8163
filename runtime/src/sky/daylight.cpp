#include "sky/daylight.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace cupola::runtime {
namespace {

constexpr double full_moon = 2.5e-6;  // Of the sun's light.
/// Moonlight is redder than sunlight, but an eye that is used to the dark sees it as blue.
const glm::dvec3 moon_tint(0.72, 0.92, 1.3);
const glm::dvec3 starlight = glm::dvec3(0.6, 0.85, 1.5) * 1.2e-7;
/// The share of a change of light, in stops, that exposure makes up for. Dusk must still look dark.
constexpr double adaptation = 0.8;
constexpr double local_albedo = 0.12;

double luminance(glm::dvec3 light) { return glm::dot(light, glm::dvec3(0.2126, 0.7152, 0.0722)); }

struct Light {
  glm::dvec3 direct;  ///< On a surface that faces it.
  glm::dvec3 diffuse;
  double openness;
};

/// The weather between an altitude and the clear sky.
struct Overhead {
  const Conditions& conditions;
  double ground_m;
  double haze_per_metre;
  double key_sine;
  glm::dvec3 key_above_air;
  glm::dvec3 sky_on_level;

  [[nodiscard]] Light at(double altitude_m) const {
    const double depth =
        haze_per_metre * aerosol_height_m * std::exp(-(altitude_m - ground_m) / aerosol_height_m) +
        extinction_for(conditions.ground_fog_visibility_m) *
            std::max(0.0, conditions.ground_fog_top_m - altitude_m);
    // Droplets scatter mostly forward, so much of what leaves the beam still arrives.
    double total = 1 / (1 + 0.12 * depth);
    double open = 1;
    for (const CloudLayer& layer : conditions.clouds) {
      const double cover = layer.cover * glm::smoothstep(layer.top_m, layer.base_m - 1, altitude_m);
      total *= 1 - 0.68 * cover * cover * cover;
      open *= 1 - cover * cover;
    }
    const glm::dvec3 key = key_above_air * sunlight_at(altitude_m, key_sine);
    const double rise = std::max(key_sine, 0.0);
    const glm::dvec3 direct = key * (open * std::exp(-depth / std::max(rise, 0.04)));
    const glm::dvec3 diffuse = (sky_on_level + key * rise) * total - direct * rise;
    const double openness = open * std::exp(-depth);
    return {direct,
            glm::max(
                glm::mix(glm::mix(diffuse, glm::dvec3(luminance(diffuse)), 0.5), diffuse, openness),
                0.0),
            openness};
  }

  /// Of the haze, along a ray that rises out of it.
  [[nodiscard]] double depth_toward(double altitude_m, double sine) const {
    double depth = 0;
    double range_m = 0;
    double step_m = 60;
    while (range_m < 600'000 && depth < 30) {
      const double middle_m = range_m + step_m / 2;
      const double height_m =
          altitude_m + middle_m * (sine + middle_m * (1 - sine * sine) / (2 * earth_radius_m));
      depth += haze_per_metre * step_m *
               std::exp(-(std::max(height_m, 0.0) - ground_m) / aerosol_height_m);
      range_m += step_m;
      step_m *= 1.25;
    }
    return std::min(depth, 30.0);
  }
};

}  // namespace

double extinction_for(double visibility_m) {
  return visibility_m > 0 ? std::log(20.0) / visibility_m : 0;
}

Daylight DaylightModel::at(const Earth& earth, glm::dvec3 head, const Conditions& conditions,
                           double time_s) {
  Daylight day;
  day.up = earth.up_at(head);
  day.altitude_m = earth.geodetic_of(head).height_m;
  day.heavens = heavens_at(earth, head, conditions.utc_s + conditions.clock_rate * time_s);
  const double sun_sine = glm::dot(day.heavens.toward_sun, day.up);
  const double moon_sine = glm::dot(day.heavens.toward_moon, day.up);
  const glm::dvec2 rounded(
      std::exp(std::round(std::log(std::max(day.altitude_m, 0.0) + 500) * 100) / 100) - 499,
      std::clamp(std::round(sun_sine * 8000) / 8000, -0.4, 1.0));
  if (std::exchange(viewed_for_, rounded) != rounded) view_ = view_sky(rounded.x, rounded.y);

  const double phase = (1 - glm::dot(day.heavens.toward_sun, day.heavens.toward_moon)) / 2;
  const glm::dvec3 moonlight = moon_tint * full_moon * phase * phase * phase;
  const glm::dvec3 night_sky =
      starlight + moonlight * glm::dvec3(0.07, 0.11, 0.19) * glm::smoothstep(-0.1, 0.3, moon_sine);
  // No sunlight is left at any height when the moon takes over, and it comes up gently.
  const double moon_share = glm::smoothstep(-0.1, -0.14, sun_sine);
  day.toward_key = moon_share > 0 ? day.heavens.toward_moon : day.heavens.toward_sun;
  const double ground_m = earth.origin().height_m;
  day.haze_per_metre =
      std::max(0.0, extinction_for(conditions.visibility_m) - extinction_per_metre(ground_m).g);
  const Overhead overhead{conditions,
                          ground_m,
                          day.haze_per_metre,
                          glm::dot(day.toward_key, day.up),
                          moon_share > 0 ? moonlight * moon_share : glm::dvec3(1),
                          view_.on_level + night_sky};

  const Light here = overhead.at(day.altitude_m);
  // The glow over a set sun counts too, or it would be burnt out.
  const double brightness =
      luminance(here.diffuse + here.direct * std::max(overhead.key_sine, 0.3) +
                6.0 * view_.toward_sun * here.openness * glm::smoothstep(0.3, 0.0, sun_sine));
  const double exposure = day.exposure = 1.3 / std::pow(brightness + 6e-7, adaptation);
  day.night = glm::smoothstep(std::log(0.05), std::log(0.002), std::log(brightness + 1e-12));
  // From 8e-7 lux by night to a few times 1e-4 by day, as in ICAO's reckoning of runway visual
  // range.
  day.faintest_lux = 8e-7 * std::pow(1 + brightness / 2e-5, 0.55);

  const Light low = overhead.at(ground_m);
  day.high_m = std::max(day.altitude_m, ground_m + 2500);
  day.key_low = low.direct * exposure;
  day.key_high = overhead.at(day.high_m).direct * exposure;
  day.ambient = here.diffuse * exposure;
  day.ambient_lean = glm::min(view_.toward_sun * here.openness, here.diffuse * 0.5) * exposure;
  day.ground =
      (low.diffuse + low.direct * std::max(overhead.key_sine, 0.0)) * (local_albedo * exposure);
  const Light within =
      overhead.at(std::min(day.altitude_m, std::max(ground_m + 500, conditions.ground_fog_top_m)));
  day.openness = within.openness;
  day.haze = (within.diffuse * (0.8 * exposure) + day.ground * 0.5);
  day.haze_key = within.direct * exposure;
  day.sun_disc =
      sunlight_at(day.altitude_m, std::max(sun_sine, horizon_sine(day.altitude_m) + 0.008)) *
      (60 * exposure * glm::smoothstep(-0.02, 0.0, sun_sine - horizon_sine(day.altitude_m)));
  // At its true brightness the moon would be a blank white disc.
  day.moon_disc = sunlight_at(day.altitude_m, moon_sine) * std::min(0.3 * exposure, 1.6);

  for (std::size_t i = 0; i < day.clouds.size(); ++i) {
    const Light on_top = overhead.at(conditions.clouds[i].top_m + 1);
    day.clouds[i] = {conditions.clouds[i], on_top.direct * exposure, on_top.diffuse * exposure};
  }
  std::ranges::stable_sort(day.clouds, std::greater(), [&](const Daylight::Cloud& cloud) {
    return cloud.layer.cover > 0
               ? std::abs((cloud.layer.base_m + cloud.layer.top_m) / 2 - day.altitude_m)
               : -1;
  });

  constexpr glm::ivec2 size = SkyView::size;
  day.sky = day.glow = {size, glm::vec4(0)};
  for (int row = 0; row < size.y; ++row) {
    const double sine = row_sine(row, day.altitude_m);
    const double depth =
        overhead.depth_toward(day.altitude_m, std::max(sine, horizon_sine(day.altitude_m)));
    const glm::dvec3 night = night_sky * (0.7 + 1.1 * std::exp(-6 * std::abs(sine)));
    for (int column = 0; column < size.x; ++column) {
      const glm::dvec3 radiance = (glm::dvec3(view_.radiance.at(column, row)) + night) * exposure;
      const glm::dvec3 glow = (glm::dvec3(view_.glow.at(column, row)) + night_sky * 1.8) * exposure;
      day.sky.at(column, row) = glm::vec4(glm::min(radiance, 1e4), depth);
      day.glow.at(column, row) =
          glm::vec4(glm::mix(day.haze, glm::min(glow, 1e4), day.openness), 1);
    }
  }
  day.zenith = glm::mix(day.ambient, glm::dvec3(day.sky.at(0, size.y - 1)), here.openness);
  day.horizon = day.glow.at(size.x * 2 / 3, size.y / 2 + 2);
  return day;
}

}  // namespace cupola::runtime
