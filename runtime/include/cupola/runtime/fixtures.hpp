#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "cupola/runtime/state.hpp"

// What gives off light or smoke. Each lies in an entity's frame, or the world's, and is hidden with
// that entity. Colours are linear, with 1 in their strongest channel.
namespace cupola::runtime {

struct Mount {
  std::int32_t entity = no_parent;
  Pose pose;
};

struct LightPoint {
  glm::vec3 position{0};
  float delay = 0;  ///< Of its flash, as a share of the period.
  glm::vec3 colour{1};
  float candela = 1000;
};

/// Lights that are seen as points, and light nothing. They share a beam and a rhythm.
struct LightGroup {
  Mount mount;
  std::vector<LightPoint> points{};
  glm::dvec2 aim_deg{0};          ///< Yaw and pitch of the beam's middle, in the mount's frame.
  glm::dvec2 beam_deg{360, 360};  ///< Its width and height, at half its strength.
  double period_s = 0;            ///< Zero for steady lights.
  double flash_s = 0.1;
  /// Seen from below this pitch they are red, as in a PAPI.
  std::optional<double> red_below_deg{};
  bool only_by_night = false;
  bool on_ground = false;  ///< Their glow lies on the level beneath them, and is not cut off by it.
};

/// A lamp that lights what is around it. It points along its mount's -z.
struct Lamp {
  Mount mount;
  glm::dvec3 colour{1};
  double candela = 1000;
  double beam_deg = 360;
};

/// Where each of its particles is follows from the time alone.
struct Emitter {
  enum class Kind : std::uint8_t { smoke, fire, trail };

  Mount mount;
  Kind kind = Kind::smoke;
  double rate_hz = 10;
  double life_s = 10;
  glm::dvec2 size_m{1, 10};  ///< Across, at the start and the end of its life.
  double rise_m_s = 0;
  glm::dvec3 colour{0.5};
  double opacity = 0.5;
};

constexpr std::size_t max_light_points = 1'000'000;
constexpr std::size_t max_particles = 100'000;

}  // namespace cupola::runtime
