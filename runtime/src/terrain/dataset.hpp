#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <vector>

#include <glm/glm.hpp>

namespace cupola::runtime {

/// One georeferenced file, read through GDAL. Any thread may use it.
class Dataset {
 public:
  /// `real` is where the file called `name` is to be opened. Imagery has three channels, and
  /// elevation one. Throws `display::InputError`.
  Dataset(const std::filesystem::path& name, const std::filesystem::path& real, bool imagery);
  ~Dataset();

  [[nodiscard]] glm::ivec2 size() const;
  [[nodiscard]] int channels() const;
  [[nodiscard]] double pixel_m() const;
  [[nodiscard]] bool has_overviews() const;

  /// Where a place is in the file, with pixel (i, j) at (i + 0.5, j + 0.5). Nothing if outside.
  [[nodiscard]] std::optional<glm::dvec2> pixel_at(double latitude_deg, double longitude_deg) const;

  /// `count` cells from `first`, each 2^level pixels a side, with their channels side by side:
  /// metres, or codes from 0 to 1. What is void or cannot be read is NaN.
  [[nodiscard]] std::vector<float> read(int level, glm::ivec2 first, glm::ivec2 count) const;

  /// Limits GDAL's own cache, which the whole process shares.
  static void limit_cache(std::size_t bytes);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace cupola::runtime
