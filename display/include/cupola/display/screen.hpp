#pragma once

#include <array>
#include <memory>
#include <optional>
#include <variant>
#include <vector>

#include <glm/glm.hpp>

// Surfaces that catch a projector's light, in the room frame.
namespace cupola::display {

/// The parallelogram with these three corners, named as the audience sees them.
struct Plane {
  glm::dvec3 lower_left{0};
  glm::dvec3 lower_right{0};
  glm::dvec3 upper_left{0};
};

/// Part of a cylinder about a vertical axis, centred on forward.
class Cylinder {
 public:
  /// `bottom_m` and `top_m` are heights in the room; the height of `centre` plays no part.
  Cylinder(glm::dvec3 centre, double radius_m, double arc_deg, double bottom_m, double top_m);

  [[nodiscard]] std::optional<double> first_hit(glm::dvec3 origin, glm::dvec3 direction) const;
  [[nodiscard]] std::vector<glm::dvec3> spread(int count) const;

 private:
  glm::dvec3 centre_;
  double radius_m_;
  double cos_half_arc_;
  double bottom_m_;
  double top_m_;
};

/// The cap of a sphere within half the aperture of its pole. Positive tilt leans the pole forward.
class Sphere {
 public:
  Sphere(glm::dvec3 centre, double radius_m, double aperture_deg, double tilt_deg);

  [[nodiscard]] std::optional<double> first_hit(glm::dvec3 origin, glm::dvec3 direction) const;
  [[nodiscard]] std::vector<glm::dvec3> spread(int count) const;
  [[nodiscard]] glm::dvec3 pole() const { return pole_; }
  [[nodiscard]] glm::dvec3 centre() const { return centre_; }
  [[nodiscard]] double radius_m() const { return radius_m_; }

 private:
  glm::dvec3 centre_;
  double radius_m_;
  double cos_half_aperture_;
  glm::dvec3 pole_;
};

/// A screen of any shape, from at least one triangle. Copies share the triangles.
class MeshScreen {
 public:
  using Triangle = std::array<glm::dvec3, 3>;
  explicit MeshScreen(std::vector<Triangle> triangles);

  [[nodiscard]] std::optional<double> first_hit(glm::dvec3 origin, glm::dvec3 direction) const;
  [[nodiscard]] std::vector<glm::dvec3> spread(int count) const;

 private:
  struct Tree;
  std::shared_ptr<const Tree> tree_;
};

using Surface = std::variant<Plane, Cylinder, Sphere, MeshScreen>;

/// About `count` points of the surface, each standing for the same area.
[[nodiscard]] std::vector<glm::dvec3> spread_over(const Surface& surface, int count);

/// The least positive `t` for which `origin + t * direction` lies on the surface. Either side of a
/// surface catches light, so rear projection needs nothing special.
[[nodiscard]] std::optional<double> first_hit(const Surface& surface, glm::dvec3 origin,
                                              glm::dvec3 direction);

}  // namespace cupola::display
