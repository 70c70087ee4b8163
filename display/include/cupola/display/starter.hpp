#pragma once

#include <string>

#include <glm/glm.hpp>

// The text of a commented rig file to start from. Every node is on this machine.
namespace cupola::display {

constexpr int max_starter_projectors = 24;

struct DomePlan {
  double radius_m = 5;
  int projectors = 5;
  double tilt_deg = 0;
  glm::ivec2 size{1920, 1200};
};

/// The projectors are placed and zoomed so that together they light all of a hemisphere.
[[nodiscard]] std::string starter_rig(const DomePlan& plan);

struct WallPlan {
  int rows = 1;
  int columns = 1;
  double diagonal_inches = 27;  ///< Of one panel, whose pixels are square.
  double bezel_m = 0.008;
  glm::ivec2 size{1920, 1080};
};

/// A node drives each column.
[[nodiscard]] std::string starter_rig(const WallPlan& plan);

}  // namespace cupola::display
