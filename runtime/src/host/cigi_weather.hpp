#pragma once

#include <map>

#include "cupola/net/cigi.hpp"
#include "cupola/runtime/state.hpp"

namespace cupola::runtime {

/// What a CIGI host has said of the time and the weather. The rest stays the scene's.
class CigiWeather {
 public:
  void take(net::cigi::CelestialSphere sphere);
  void take(const net::cigi::Atmosphere& atmosphere) { atmosphere_ = atmosphere; }
  void take(const net::cigi::Weather& layer) { layers_[layer.layer] = layer; }

  void apply_to(SceneState& state);

 private:
  std::optional<net::cigi::CelestialSphere> sphere_;  ///< Not yet applied.
  std::optional<double> last_utc_s_;
  std::optional<glm::dvec2> clock_;  ///< As `Conditions::utc_s` and `clock_rate`.
  std::optional<net::cigi::Atmosphere> atmosphere_;
  std::map<std::uint8_t, net::cigi::Weather> layers_;
};

}  // namespace cupola::runtime
