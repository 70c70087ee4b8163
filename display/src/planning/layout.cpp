#include "planning/layout.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <tuple>

#include <glm/gtc/quaternion.hpp>

namespace cupola::display {
namespace {

constexpr float unbounded = std::numeric_limits<float>::infinity();

/// A tile costs a round of culling and draws whatever its size. One more must save this many
/// texels.
double tile_overhead(std::size_t pixels_lit) {
  const auto lit = static_cast<double>(pixels_lit);
  return std::clamp(45'000.0, 0.045 * lit, 0.12 * lit);
}

/// A patch as the eye sees it.
struct Sight {
  glm::vec3 direction;
  float pitch;
};

/// About how many texels a tile facing this way takes. An image plane's texels span the widest
/// angle where it is nearest, so tilting it trades density from one side to the other.
float estimate_texels(const std::vector<Sight>& sights, const glm::mat3& room_from_view) {
  glm::vec2 low(unbounded);
  glm::vec2 high(-unbounded);
  float texel = unbounded;
  for (const Sight& sight : sights) {
    const glm::vec3 view = sight.direction * room_from_view;
    if (view.z > -0.1F) return unbounded;
    const float secant = -1 / view.z;
    low = glm::min(low, glm::vec2(view) * secant);
    high = glm::max(high, glm::vec2(view) * secant);
    texel = std::min(texel, sight.pitch * secant);
  }
  const glm::vec2 size = (high - low) / texel + 1.0F;
  return size.x * size.y;
}

glm::mat3 frame_facing(glm::vec3 forward, glm::vec3 rightish) {
  const glm::vec3 back =
      glm::length(forward) > 1e-4F ? -glm::normalize(forward) : glm::vec3(0, 0, 1);
  glm::vec3 up = glm::cross(back, rightish);
  if (!(glm::length(up) > 1e-3F * glm::length(rightish))) {
    up = glm::cross(back, std::abs(back.x) < 0.9F ? glm::vec3(1, 0, 0) : glm::vec3(0, 0, 1));
  }
  up = glm::normalize(up);
  return {glm::cross(up, back), up, back};
}

/// A pattern search over yaw, pitch and roll.
glm::mat3 best_facing(const std::vector<Sight>& sights, const glm::mat3& start) {
  glm::quat best = glm::quat_cast(start);
  float least = estimate_texels(sights, start);
  float step = 0.25F;
  for (int round = 0; round < 40 && step > 0.004F; ++round) {
    const float before = least;
    for (const glm::vec3 axis :
         {glm::vec3(1, 0, 0), {-1, 0, 0}, {0, 1, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, -1}}) {
      const glm::quat turned = glm::normalize(best * glm::angleAxis(step, axis));
      const float texels = estimate_texels(sights, glm::mat3_cast(turned));
      if (texels < least) {
        least = texels;
        best = turned;
      }
    }
    if (least == before) step /= 2;
  }
  return glm::mat3_cast(best);
}

class Search {
 public:
  Search(const Survey& survey, glm::dvec3 eye) : survey_(survey), eye_(eye) {
    const glm::vec3 origin = survey.origin(eye);
    for (std::uint32_t i = 0; i < survey.patches.size(); ++i) {
      const Patch& patch = survey.patches[i];
      const glm::vec3 ray = patch.middle - origin;
      const float range = glm::length(ray);
      sights_.push_back(
          {range > 0 ? ray / range : glm::vec3(0, 0, -1), needed_pitch(patch, origin)});
      low_ = glm::min(low_, patch.pixels.origin);
      high_ = glm::max(high_, patch.pixels.origin + patch.pixels.size);
      all_.push_back(i);
    }
  }

  void try_grid(glm::ivec2 cells) {
    try_division([&](std::uint32_t i) {
      const PixelRect& rect = survey_.patches[i].pixels;
      const glm::ivec2 cell = (rect.origin + rect.size / 2 - low_) * cells / (high_ - low_);
      return cell.y * cells.x + cell.x;
    });
  }

  /// A cube covers any map at all. `front_size` above 1 widens the face in the middle of the map.
  void try_cube(float front_size) {
    const glm::mat3 cube = natural_frame(all_);
    try_division([&](std::uint32_t i) {
      const glm::vec3 local = sights_[i].direction * cube * glm::vec3(1, 1, front_size);
      const glm::vec3 size = glm::abs(local);
      const int axis = size.z >= std::max(size.x, size.y) ? 2 : static_cast<int>(size.y > size.x);
      return 2 * axis + static_cast<int>(local[axis] > 0);
    });
  }

  /// For a round picture: a disc of that share of its radius, and sectors about it.
  void try_rosette(int sectors, float middle) {
    try_division([&](std::uint32_t i) {
      const PixelRect& rect = survey_.patches[i].pixels;
      const glm::vec2 at =
          glm::vec2(2 * rect.origin + rect.size - low_ - high_) / glm::vec2(high_ - low_);
      const float turn = std::atan2(at.y, at.x) / (2 * std::numbers::pi_v<float>)+1;
      const int sector =
          static_cast<int>(std::lround(turn * static_cast<float>(sectors))) % sectors;
      const float toward =
          2 * std::numbers::pi_v<float> * static_cast<float>(sector) / static_cast<float>(sectors);
      return glm::dot(at, glm::vec2(std::cos(toward), std::sin(toward))) < middle ? sectors
                                                                                  : sector;
    });
  }

  [[nodiscard]] const Layout& best() const { return best_; }

 private:
  /// Facing the middle of the patches, with the picture's rows running across.
  glm::mat3 natural_frame(const std::vector<std::uint32_t>& patches) const {
    glm::dvec3 forward(0);
    glm::dvec3 right(0);
    for (const std::uint32_t i : patches) {
      forward += sights_[i].direction;
      right += survey_.patches[i].step_right;
    }
    return frame_facing(forward, right);
  }

  template <typename TileOf>
  void try_division(TileOf tile_of) {
    Layout layout(max_tiles_per_eye);
    for (const std::uint32_t i : all_)
      layout.at(static_cast<std::size_t>(tile_of(i))).patches.push_back(i);
    std::erase_if(layout, [](const Group& group) { return group.patches.empty(); });
    for (Group& group : layout) {
      std::vector<Sight> sights;
      sights.reserve(group.patches.size());
      for (const std::uint32_t i : group.patches) sights.push_back(sights_[i]);
      group.room_from_view = best_facing(sights, natural_frame(group.patches));
    }
    const Fit fit = fit_layout(survey_, layout, eye_);
    const double overhead = tile_overhead(survey_.pixels_lit) * static_cast<double>(layout.size());
    const std::tuple cost(!fit.whole, !fit.sharp, fit.texels + overhead);
    if (best_.empty() || cost < least_cost_) {
      best_ = std::move(layout);
      least_cost_ = cost;
    }
  }

  const Survey& survey_;
  glm::dvec3 eye_;
  std::vector<Sight> sights_;
  std::vector<std::uint32_t> all_;
  glm::ivec2 low_{std::numeric_limits<int>::max()};
  glm::ivec2 high_{0};
  Layout best_;
  std::tuple<bool, bool, double> least_cost_;
};

}  // namespace

Layout choose_layout(const Survey& survey, glm::dvec3 eye) {
  if (survey.patches.empty()) return {};
  Search search(survey, eye);
  for (const glm::ivec2 cells :
       {glm::ivec2(1, 1), {2, 1}, {1, 2}, {3, 1}, {2, 2}, {4, 1}, {3, 2}, {2, 3}, {4, 2}}) {
    search.try_grid(cells);
  }
  for (const float front_size : {1.0F, 0.85F, 0.7F}) search.try_cube(front_size);
  if (search.best().size() >= 5) {
    for (const int sectors : {5, 6}) search.try_rosette(sectors, 0.35F);
  }
  return search.best();
}

}  // namespace cupola::display
