#include "terrain/rasters.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

namespace cupola::runtime {
namespace {

constexpr int block_side = 128;
/// So that all sixteen cells of a sample lie in one block.
constexpr int apron = 2;
constexpr int stored_side = block_side + 2 * apron;
constexpr double shoal_m = 3;

int top_level(const Dataset& file) {
  return static_cast<int>(
             std::bit_width(static_cast<unsigned>(std::max(file.size().x, file.size().y)))) -
         1;
}

glm::ivec2 cells_at(const Dataset& file, int level) { return glm::max(file.size() >> level, 1); }

std::array<float, 4> catmull_rom(float t) {
  return {t * (t * (2 - t) - 1) / 2, (t * t * (3 * t - 5) + 2) / 2, t * (t * (4 - 3 * t) + 1) / 2,
          t * t * (t - 1) / 2};
}

}  // namespace

struct Rasters::Block {
  Key key;
  glm::ivec2 first{0};
  glm::ivec2 count{0};
  std::vector<float> values;
};

Rasters::Rasters(std::vector<std::unique_ptr<Dataset>> files, std::size_t budget_bytes,
                 double sea_level_m)
    : files_(std::move(files)),
      most_blocks_(budget_bytes / (sizeof(float) * stored_side * stored_side *
                                   static_cast<std::size_t>(empty() ? 1 : files_[0]->channels()))),
      sea_level_m_(sea_level_m) {}

double Rasters::finest_m() const {
  double finest = HUGE_VAL;
  for (const auto& file : files_) finest = std::min(finest, file->pixel_m());
  return finest;
}

std::size_t Rasters::bytes_held() const {
  const std::scoped_lock guard(mutex_);
  std::size_t bytes = 0;
  for (const Cursor& held : recent_) bytes += held->values.size() * sizeof(float);
  return bytes;
}

std::optional<glm::vec3> Rasters::at(double latitude_deg, double longitude_deg, double spacing_m,
                                     Cursor& cursor) const {
  for (std::size_t i = 0; i < files_.size(); ++i) {
    const auto pixel = files_[i]->pixel_at(latitude_deg, longitude_deg);
    if (!pixel) continue;
    const int level =
        std::clamp(std::ilogb(spacing_m / files_[i]->pixel_m()), 0, top_level(*files_[i]));
    const glm::vec3 value = sample(i, level, *pixel, cursor);
    if (!glm::any(glm::isnan(value))) return value;
  }
  return {};
}

glm::vec3 Rasters::sample(std::size_t file, int level, glm::dvec2 pixel, Cursor& cursor) const {
  const glm::dvec2 at = glm::clamp(pixel / std::ldexp(1.0, level) - 0.5, glm::dvec2(0),
                                   glm::dvec2(cells_at(*files_[file], level) - 1));
  const glm::ivec2 cell = at;
  const Key key{file, level, cell.x / block_side, cell.y / block_side};
  if (!cursor || cursor->key != key) cursor = block(key);
  const auto across = catmull_rom(static_cast<float>(at.x - cell.x));
  const auto down = catmull_rom(static_cast<float>(at.y - cell.y));
  const int channels = files_[file]->channels();
  glm::vec3 sum(0);
  for (std::size_t tap = 0; tap < 16; ++tap) {
    const glm::ivec2 within = glm::clamp(cell + glm::ivec2(tap % 4, tap / 4) - 1 - cursor->first,
                                         glm::ivec2(0), cursor->count - 1);
    const float* value =
        cursor->values.data() + std::ptrdiff_t{channels} * (within.y * cursor->count.x + within.x);
    for (int c = 0; c < channels; ++c) sum[c] += value[c] * across[tap % 4] * down[tap / 4];
  }
  return sum;
}

Rasters::Cursor Rasters::block(const Key& key) const {
  std::unique_lock guard(mutex_);
  if (!held_.contains(key)) {
    guard.unlock();
    Cursor fresh = read(key);
    guard.lock();
    if (!held_.contains(key)) held_[key] = recent_.insert(recent_.begin(), std::move(fresh));
  }
  recent_.splice(recent_.begin(), recent_, held_[key]);
  Cursor found = recent_.front();
  for (; recent_.size() > most_blocks_; recent_.pop_back()) held_.erase(recent_.back()->key);
  return found;
}

Rasters::Cursor Rasters::read(const Key& key) const {
  const auto [index, level, column, row] = key;
  const Dataset& file = *files_[index];
  const glm::ivec2 corner = glm::ivec2(column, row) * block_side;
  const glm::ivec2 first = glm::max(corner - apron, 0);
  const glm::ivec2 count = glm::min(corner + block_side + apron, cells_at(file, level)) - first;
  Block made{key, first, count, file.read(level, first, count)};
  Cursor coarser;
  for (int i = 0; file.channels() == 1 && i < count.x * count.y; ++i) {
    float& height_m = made.values[static_cast<std::size_t>(i)];
    if (height_m <= sea_level_m_)
      height_m = std::min(height_m, static_cast<float>(sea_level_m_ - shoal_m));
    if (!std::isnan(height_m) || level == top_level(file)) continue;
    // The next level averages what is valid, so each void is closed from its rim inward.
    const glm::ivec2 cell = first + glm::ivec2(i % count.x, i / count.x);
    height_m =
        sample(index, level + 1, (glm::dvec2(cell) + 0.5) * std::ldexp(1.0, level), coarser).x;
  }
  return std::make_shared<const Block>(std::move(made));
}

}  // namespace cupola::runtime
