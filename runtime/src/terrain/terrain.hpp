#pragma once

#include <memory>
#include <vector>

#include "cupola/runtime/earth.hpp"

#include "terrain/landscape.hpp"
#include "terrain/rasters.hpp"

namespace cupola::runtime {

/// Ground that is levelled for a runway or a town: all within `radius_m` of a line.
struct Pad {
  glm::dvec3 from{0};  ///< In the world, at sea level.
  glm::dvec3 to{0};
  double radius_m = 0;
  double height_m = 0;
};

/// The ground of the whole Earth, as a function. It does not change, and any thread may read it.
class Terrain {
 public:
  struct Settings {
    /// Its heights are used if there is no elevation file. Beyond those that there are is sea.
    Landscape landscape;
    double sea_level_m = 0;
    std::size_t memory_bytes = std::size_t{512} << 20;
    std::vector<Pad> pads;
  };

  Terrain(const Earth& earth, Settings settings,
          std::vector<std::unique_ptr<Dataset>> elevation = {},
          std::vector<std::unique_ptr<Dataset>> imagery = {});

  [[nodiscard]] const Earth& earth() const { return earth_; }
  [[nodiscard]] double sea_level_m() const { return settings_.sea_level_m; }
  [[nodiscard]] bool is_levelled(glm::dvec3 vertical) const;
  /// How far apart samples need be, at the closest, to show all that there is.
  [[nodiscard]] double finest_m() const;
  /// What is left of the budget of memory, once the files have their share.
  [[nodiscard]] std::size_t bytes_for_patches() const;
  [[nodiscard]] std::size_t bytes_held() const {
    return elevation_.bytes_held() + imagery_.bytes_held();
  }

  /// One thread's way in. Places are verticals in Earth-fixed axes. It may wait for the disk.
  class Reader {
   public:
    explicit Reader(const Terrain& terrain) : terrain_(terrain) {}

    /// Of the ground, which may be under the sea.
    [[nodiscard]] double height_m(glm::dvec3 vertical, double spacing_m);
    /// Linear albedo.
    [[nodiscard]] glm::vec3 colour(glm::dvec3 vertical, double height_m, double slope,
                                   double spacing_m);

   private:
    const Terrain& terrain_;
    Rasters::Cursor elevation_;
    Rasters::Cursor imagery_;
  };

 private:
  Earth earth_;
  Settings settings_;
  Rasters elevation_;
  Rasters imagery_;
};

}  // namespace cupola::runtime
