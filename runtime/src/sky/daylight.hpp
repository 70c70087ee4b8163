#pragma once

#include <array>

#include "cupola/runtime/earth.hpp"
#include "cupola/runtime/state.hpp"

#include "sky/atmosphere.hpp"

namespace cupola::runtime {

/// All the natural light about one place at one moment. It follows from the synced state alone, so
/// every node has the same exposure. Colours are exposed already: 1 is about the display's white.
struct Daylight {
  glm::dvec3 up{0, 1, 0};
  double altitude_m = 0;
  Heavens heavens;

  double exposure = 1;      ///< For light in units of the sun's above the air.
  double night = 0;         ///< From 0 by day to 1 once lamps are lit.
  double faintest_lux = 0;  ///< Of a point of light that can just be seen.

  glm::dvec3 toward_key{0, 1, 0};  ///< The sun, or by night the moon.
  glm::dvec3 key_low{0};           ///< Its light on the ground, and at `high_m`.
  glm::dvec3 key_high{0};
  double high_m = 0;
  glm::dvec3 ambient{0};  ///< On level ground.
  /// More on a wall that faces the sun, and less on one that does not.
  glm::dvec3 ambient_lean{0};
  glm::dvec3 zenith{0};
  glm::dvec3 horizon{0};
  glm::dvec3 ground{0};
  glm::dvec3 sun_disc{0};
  glm::dvec3 moon_disc{0};

  double haze_per_metre = 0;  ///< At the origin's height.
  glm::dvec3 haze{0};         ///< Its colour away from the key light, and the key light within it.
  glm::dvec3 haze_key{0};
  double openness = 1;  ///< How much of the clear sky shows through haze and cloud.

  struct Cloud {
    CloudLayer layer;
    glm::dvec3 key{0};
    glm::dvec3 ambient{0};
  };
  std::array<Cloud, max_cloud_layers> clouds{};  ///< The farthest from this altitude first.

  /// As in `SkyView`. The alpha of `sky` is the optical depth of the haze that way, up to 30.
  display::Image<glm::vec4> sky;
  display::Image<glm::vec4> glow;
};

/// The extinction that leaves 5% of a thing's contrast at this range, which is how the World
/// Meteorological Organization defines visibility. Zero for zero.
[[nodiscard]] double extinction_for(double visibility_m);

class DaylightModel {
 public:
  [[nodiscard]] Daylight at(const Earth& earth, glm::dvec3 head, const Conditions& conditions,
                            double time_s);

 private:
  /// The clear sky is slow to work out, so it is kept while its rounded arguments stay the same.
  glm::dvec2 viewed_for_{-1};
  SkyView view_;
};

}  // namespace cupola::runtime
