#pragma once

#include <array>
#include <cstddef>

#include <glm/glm.hpp>

namespace cupola::runtime {

struct CloudLayer {
  double base_m = 0;  ///< Above sea level.
  double top_m = 0;
  double cover = 0;  ///< The share of the sky, from 0 to 1.

  bool operator==(const CloudLayer&) const = default;
};

constexpr std::size_t max_cloud_layers = 3;

/// The time of day and the weather. A scene that is not on the Earth has no use for the clock, the
/// ground fog or the clouds.
struct Conditions {
  double utc_s = 0;       ///< At the start of the show's timeline.
  double clock_rate = 1;  ///< How fast the sun moves, against that timeline.
  /// The range at which 5% of a thing's contrast is left, at the origin's height. Zero for no haze.
  double visibility_m = 0;
  double ground_fog_top_m = 0;  ///< Above sea level.
  double ground_fog_visibility_m = 0;
  glm::dvec2 wind_m_s{0};  ///< Toward the east and the south.
  double rain = 0;         ///< From 0 to 1.
  double snow = 0;
  std::array<CloudLayer, max_cloud_layers> clouds{};

  bool operator==(const Conditions&) const = default;
};

}  // namespace cupola::runtime
