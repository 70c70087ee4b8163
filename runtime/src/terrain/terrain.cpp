#include "terrain/terrain.hpp"

#include <algorithm>
#include <cmath>

namespace cupola::runtime {
namespace {

/// Each of elevation, imagery and GDAL's own cache gets one such share of the budget.
constexpr std::size_t shares = 12;
constexpr double finest_generated_m = 2.5;
constexpr double pad_slope_m = 250;
constexpr double open_sea_depth_m = 50;

double beyond_m(const Pad& pad, glm::dvec3 place) {
  const glm::dvec3 line = pad.to - pad.from;
  const double along = glm::dot(place - pad.from, line) / std::max(glm::dot(line, line), 1e-9);
  return glm::distance(place, pad.from + line * std::clamp(along, 0.0, 1.0)) - pad.radius_m;
}

std::optional<glm::vec3> look_up(const Rasters& rasters, glm::dvec3 vertical, double spacing_m,
                                 Rasters::Cursor& cursor) {
  if (rasters.empty()) return {};
  return rasters.at(glm::degrees(std::asin(std::clamp(vertical.z, -1.0, 1.0))),
                    glm::degrees(std::atan2(vertical.y, vertical.x)), spacing_m, cursor);
}

}  // namespace

Terrain::Terrain(const Earth& earth, Settings settings,
                 std::vector<std::unique_ptr<Dataset>> elevation,
                 std::vector<std::unique_ptr<Dataset>> imagery)
    : earth_(earth),
      settings_(std::move(settings)),
      elevation_(std::move(elevation), settings_.memory_bytes / shares, settings_.sea_level_m),
      imagery_(std::move(imagery), settings_.memory_bytes / shares, 0) {
  if (!elevation_.empty() || !imagery_.empty())
    Dataset::limit_cache(settings_.memory_bytes / shares);
}

bool Terrain::is_levelled(glm::dvec3 vertical) const {
  const glm::dvec3 place = earth_.above(vertical, 0);
  return std::ranges::any_of(settings_.pads,
                             [&](const Pad& pad) { return beyond_m(pad, place) < 0; });
}

double Terrain::finest_m() const {
  return std::min({finest_generated_m, elevation_.finest_m() / 2, imagery_.finest_m()});
}

std::size_t Terrain::bytes_for_patches() const {
  return settings_.memory_bytes / shares * (shares - 3);
}

double Terrain::Reader::height_m(glm::dvec3 vertical, double spacing_m) {
  const Settings& settings = terrain_.settings_;
  const glm::dvec3 place = terrain_.earth_.above(vertical, 0);
  double height = std::max(settings.sea_level_m - open_sea_depth_m, -open_sea_depth_m);
  if (terrain_.elevation_.empty()) {
    height = settings.landscape.height_m(place, spacing_m);
  } else if (const auto value = look_up(terrain_.elevation_, vertical, spacing_m, elevation_)) {
    height = value->x;
  }
  for (const Pad& pad : settings.pads) {
    // A coarse patch levels high ground more widely, or its long triangles would cut across the
    // pad.
    const double margin_m = height > pad.height_m ? std::min(6 * spacing_m, 1500.0) : 0;
    height = glm::mix(pad.height_m, height,
                      glm::smoothstep(0.0, pad_slope_m, beyond_m(pad, place) - margin_m));
  }
  return height;
}

glm::vec3 Terrain::Reader::colour(glm::dvec3 vertical, double height_m, double slope,
                                  double spacing_m) {
  const Settings& settings = terrain_.settings_;
  Site site{terrain_.earth_.above(vertical, 0), height_m - settings.sea_level_m, slope, vertical.z};
  if (const auto code = site.above_sea_m >= 0
                            ? look_up(terrain_.imagery_, vertical, spacing_m, imagery_)
                            : std::nullopt)
    return glm::pow(glm::clamp(*code, 0.0F, 1.0F), glm::vec3(2.2F));
  // The snow line is the same whether or not there is any sea.
  if (settings.sea_level_m < -1000) site.above_sea_m = std::max(height_m, 10.0);
  for (const Pad& pad : settings.pads)
    site.mown =
        std::max(site.mown, glm::smoothstep(10 + spacing_m, 0.0, beyond_m(pad, site.place)));
  return cover_of(site, settings.landscape.seed, spacing_m);
}

}  // namespace cupola::runtime
