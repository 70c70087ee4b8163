#pragma once

#include <memory>
#include <optional>

#include "cupola/runtime/scene.hpp"

namespace cupola::runtime {

struct Hit {
  glm::dvec3 point{0};   ///< In the world.
  glm::dvec3 normal{0};  ///< Toward the side that was hit.
  double range_m = 0;
  std::optional<std::size_t> entity;  ///< Neither of these for the terrain and the sea.
  std::optional<std::uint64_t> actor{};
};

/// Asks about the world's shape, on the CPU. The answers are those of the finest detail, whatever
/// is drawn or paged in, so a leader with no output gives the same. It is for one thread at a time,
/// and waits for the disk if the terrain is in files.
class Queries {
 public:
  /// `scene` must outlive this. Entities are where the scene starts them until `set_state`.
  explicit Queries(const Scene& scene);
  ~Queries();

  void set_state(const SceneState& state);

  /// Of the ground or the sea, above the ellipsoid. Throws `std::logic_error` without an Earth.
  [[nodiscard]] double height_of_terrain(double latitude_deg, double longitude_deg) const;

  /// The first thing that is in the way between two points of the world, if any. Hidden entities,
  /// billboards, the heads of headsets' wearers and the entity or actor that is ignored, such as
  /// one's own ship, are passed through.
  [[nodiscard]] std::optional<Hit> line_of_sight(glm::dvec3 from, glm::dvec3 to,
                                                 std::optional<std::size_t> ignored = {},
                                                 std::optional<std::uint64_t> ignored_actor = {});

  /// What the viewer sees along a ray that is given in the room's frame.
  [[nodiscard]] std::optional<Hit> pick(glm::dvec3 from, glm::dvec3 direction);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace cupola::runtime
