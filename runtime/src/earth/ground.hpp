#pragma once

#include "cupola/runtime/earth.hpp"

#include "terrain/terrain.hpp"

namespace cupola::runtime {

/// Level ground about a point, on which to lay out a town or a runway. On the Earth it keeps to
/// one height, and so curves.
class Ground {
 public:
  Ground(const std::optional<Earth>& earth, glm::dvec3 origin, double heading_deg)
      : earth_(earth), frame_{origin, display::rotation_from_degrees({heading_deg, 0, 0})} {
    if (!earth) return;
    const Geodetic place = earth->geodetic_of(origin);
    height_m_ = place.height_m;
    frame_ = earth->pose_of(place, frame_.rotation);
  }

  [[nodiscard]] const display::Pose& frame() const { return frame_; }

  /// Takes a pose whose y is a height over this ground to where that is in `frame`.
  [[nodiscard]] display::Pose draped(const display::Pose& flat) const {
    if (!earth_) return flat;
    Geodetic place = under({flat.position.x, flat.position.z});
    place.height_m = height_m_ + flat.position.y + paving_m;
    const glm::dquat back = glm::inverse(frame_.rotation);
    const glm::dvec3 up = back * (earth_->world_from_ecef() * vertical_at(place));
    return {back * (earth_->world_of(place) - frame_.position),
            glm::dquat(glm::dvec3(0, 1, 0), up) * flat.rotation};
  }

  /// The terrain to level for a line from one x and z to another. It needs the Earth.
  [[nodiscard]] Pad pad(glm::dvec2 from, glm::dvec2 to, double radius_m) const {
    return {earth_->world_of(under(from)), earth_->world_of(under(to)), radius_m, height_m_};
  }

 private:
  /// What is laid on the terrain stands this far proud of it.
  static constexpr double paving_m = 0.02;

  [[nodiscard]] Geodetic under(glm::dvec2 at) const {
    const Geodetic place =
        earth_->geodetic_of(frame_.position + frame_.rotation * glm::dvec3(at.x, 0, at.y));
    return {place.latitude_deg, place.longitude_deg, 0};
  }

  std::optional<Earth> earth_;
  display::Pose frame_;
  double height_m_ = 0;
};

}  // namespace cupola::runtime
