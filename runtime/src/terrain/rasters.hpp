#pragma once

#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <tuple>
#include <vector>

#include "terrain/dataset.hpp"

namespace cupola::runtime {

/// Elevation or imagery from several files, at any coarseness, within a budget of memory. Any
/// thread may use it, and what it gives does not depend on what was asked before.
class Rasters {
 public:
  struct Block;
  /// Keeps one thread's last block at hand.
  using Cursor = std::shared_ptr<const Block>;

  /// Where files overlap, the first counts. Elevation at or below `sea_level_m` is deepened a
  /// little, since files give the sea a height of exactly zero and the shore must lie between.
  Rasters(std::vector<std::unique_ptr<Dataset>> files, std::size_t budget_bytes,
          double sea_level_m);

  [[nodiscard]] bool empty() const { return files_.empty(); }
  [[nodiscard]] double finest_m() const;
  [[nodiscard]] std::size_t bytes_held() const;

  /// With no detail much finer than `spacing_m`. Voids in elevation are filled from what is around
  /// them. It may wait for the disk.
  [[nodiscard]] std::optional<glm::vec3> at(double latitude_deg, double longitude_deg,
                                            double spacing_m, Cursor& cursor) const;

 private:
  using Key = std::tuple<std::size_t, int, int, int>;  ///< File, level, column and row.

  [[nodiscard]] glm::vec3 sample(std::size_t file, int level, glm::dvec2 pixel,
                                 Cursor& cursor) const;
  [[nodiscard]] Cursor block(const Key& key) const;
  [[nodiscard]] Cursor read(const Key& key) const;

  std::vector<std::unique_ptr<Dataset>> files_;
  std::size_t most_blocks_;
  double sea_level_m_;
  mutable std::mutex mutex_;
  mutable std::list<Cursor> recent_;
  mutable std::map<Key, std::list<Cursor>::iterator> held_;
};

}  // namespace cupola::runtime
