#include "host/cigi_weather.hpp"

#include <algorithm>
#include <utility>

namespace cupola::runtime {
namespace {

enum Layer : std::uint8_t { ground_fog, first_cloud, last_cloud = 3, rain, snow };

/// To a scene, no visibility means no haze.
constexpr double least_visibility_m = 1;
constexpr double highest_m = 30'000;

}  // namespace

void CigiWeather::take(net::cigi::CelestialSphere sphere) {
  // Hosts repeat the same minute every frame, which must not hold the sun back.
  if (sphere.utc_s && std::exchange(last_utc_s_, sphere.utc_s) == sphere.utc_s)
    sphere.utc_s.reset();
  if (!sphere.utc_s && sphere_) sphere.utc_s = sphere_->utc_s;
  sphere_ = sphere;
}

void CigiWeather::apply_to(SceneState& state) {
  Conditions& now = state.conditions;
  if (const auto sphere = std::exchange(sphere_, {})) {
    const glm::dvec2 was = clock_.value_or(glm::dvec2(now.utc_s, now.clock_rate));
    const double rate = sphere->runs ? 1 : 0;
    if (sphere->utc_s || rate != was.y)
      clock_ = {
          sphere->utc_s.value_or(was.x + was.y * state.show_time_s()) - rate * state.show_time_s(),
          rate};
  }
  if (clock_) std::tie(now.utc_s, now.clock_rate) = std::pair(clock_->x, clock_->y);
  if (atmosphere_) {
    const double from_rad = glm::radians(atmosphere_->wind_from_deg);
    now.visibility_m = std::max(atmosphere_->visibility_m, least_visibility_m);
    now.wind_m_s = glm::dvec2(-std::sin(from_rad), std::cos(from_rad)) * atmosphere_->wind_m_s;
  }
  for (const auto& [id, layer] : layers_) {
    const double base_m = std::clamp(layer.base_m, -500.0, highest_m);
    const double top_m = base_m + std::clamp(layer.thickness_m, 10.0, highest_m / 2);
    if (id == ground_fog) {
      now.ground_fog_top_m = layer.enabled ? top_m : 0;
      now.ground_fog_visibility_m =
          layer.enabled ? std::max(layer.visibility_m, least_visibility_m) : 0;
    }
    if (id >= first_cloud && id <= last_cloud)
      now.clouds[id - std::size_t{first_cloud}] = {base_m, top_m, layer.cover};
    if (id == rain) now.rain = layer.severity;
    if (id == snow) now.snow = layer.severity;
  }
}

}  // namespace cupola::runtime
