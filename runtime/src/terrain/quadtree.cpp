#include "terrain/quadtree.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <utility>

namespace cupola::runtime {
namespace {

constexpr double look_ahead_reach = 1.15;
constexpr std::size_t most_uploads_a_frame = 48;
/// Finished patches wait outside the slots, so only a few may.
constexpr std::size_t most_waiting = 64;
/// Land lies at most this far below the ellipsoid, and so may be seen beyond the sea's horizon.
constexpr double lowest_land_m = 450;

double horizon_from(double height_m) {
  const double above_m = std::max(height_m + lowest_land_m, 0.0);
  return std::sqrt(above_m * (2 * 6'400'000 + above_m));
}

}  // namespace

Quadtree::Quadtree(const Terrain& terrain, PatchShape shape, std::uint32_t slots, Upload upload)
    : terrain_(terrain),
      shape_(shape),
      deepest_(shape.deepest_level(terrain)),
      upload_(std::move(upload)) {
  for (std::uint32_t slot = slots; slot-- > 0;) free_slots_.push_back(slot);
  for (unsigned i = std::clamp(std::thread::hardware_concurrency() / 2, 2U, 6U); i > 0; --i)
    workers_.emplace_back([this](const std::stop_token& stop) { work(stop); });
}

void Quadtree::work(const std::stop_token& stop) {
  std::unique_lock guard(mutex_);
  while (changed_.wait(guard, stop, [&] {
    return !wanted_.empty() && made_.size() < most_waiting;
  }) && !stop.stop_requested()) {
    const PatchKey key = wanted_.front();
    wanted_.pop_front();
    guard.unlock();
    try {
      Patch patch = make_patch(terrain_, key, shape_);
      guard.lock();
      made_.push_back(std::move(patch));
    } catch (...) {
      if (!guard) guard.lock();
      failure_ = std::current_exception();
    }
    changed_.notify_all();
  }
}

void Quadtree::begin_frame(glm::dvec3 head, bool look_ahead) {
  ++frame_;
  head_ = head;
  horizon_m_ = horizon_from(terrain_.earth().geodetic_of(head).height_m);
  {
    const std::scoped_lock guard(mutex_);
    for (const PatchKey& key : std::exchange(wanted_, {})) under_way_.erase(key);
  }
  take_in(most_uploads_a_frame, false);
  if (!look_ahead) return;
  // What is only looked ahead to must never crowd out what is in view.
  std::vector<PatchKey> missing = walk(nullptr, look_ahead_reach).missing;
  const auto in_use = static_cast<std::size_t>(std::ranges::count(
      residents_, frame_, [](const auto& entry) { return entry.second.used_in; }));
  const std::size_t spare = (residents_.size() + free_slots_.size()) * 7 / 8;
  std::ranges::sort(missing);
  missing.resize(std::min(missing.size(), spare - std::min(spare, in_use)));
  request(std::move(missing), false);
}

Quadtree::Selection Quadtree::select(const IsInView& is_in_view, bool wait) {
  for (;;) {
    Walk found = walk(&is_in_view, 1);
    const bool complete = found.missing.empty();
    request(std::move(found.missing), true);
    if (complete || !wait) return {std::move(found.leaves), complete};
    {
      std::unique_lock guard(mutex_);
      changed_.wait(guard, [&] { return !made_.empty() || failure_; });
    }
    wait = take_in(most_waiting, true);
  }
}

Quadtree::Walk Quadtree::walk(const IsInView* is_in_view, double reach) {
  Walk found{is_in_view, reach};
  for (std::uint32_t face = 0; face < cube_faces; ++face) {
    if (Resident* root = use({0, face})) {
      visit(*root, found);
    } else {
      found.missing.push_back({0, face});
    }
  }
  return found;
}

Quadtree::Resident* Quadtree::use(PatchKey key) {
  const auto found = residents_.find(key);
  if (found == residents_.end()) return nullptr;
  Resident& resident = found->second;
  if (std::exchange(resident.used_in, frame_) != frame_) {
    const glm::vec3 head = head_ - resident.patch.centre;
    float nearest = HUGE_VALF;
    for (const PatchVertex& vertex : std::span(resident.patch.vertices).first(shape_.grid_count()))
      nearest = std::min(nearest, glm::dot(vertex.position - head, vertex.position - head));
    resident.nearest_m = std::sqrt(nearest);
  }
  return &resident;
}

void Quadtree::visit(Resident& resident, Walk& walk) {
  const Patch& patch = resident.patch;
  const double size_m = patch.key.size_m();
  const double slack_m = patch.slack_m();
  if (resident.nearest_m - size_m / shape_.cells >
      horizon_m_ + horizon_from(patch.top_m + std::min(slack_m, 9000.0)))
    return;
  if (walk.is_in_view != nullptr &&
      !(*walk.is_in_view)({patch.bounds.low - slack_m, patch.bounds.high + slack_m}))
    return;
  std::array<Resident*, 4> quarters{};
  if (patch.key.level < deepest_ && resident.nearest_m < split_sizes * size_m * walk.reach) {
    for (std::uint32_t i = 0; i < 4; ++i) {
      quarters[i] = use(patch.key.child(i));
      if (quarters[i] == nullptr) walk.missing.push_back(patch.key.child(i));
    }
  }
  if (std::ranges::count(quarters, nullptr) > 0) {
    if (walk.is_in_view != nullptr && (*walk.is_in_view)(patch.bounds))
      walk.leaves.push_back(&resident);
    return;
  }
  for (Resident* quarter : quarters) {
    quarter->parent_slot = resident.slot;
    visit(*quarter, walk);
  }
}

void Quadtree::request(std::vector<PatchKey> keys, bool urgent) {
  if (keys.empty()) return;
  std::ranges::sort(keys);
  const std::scoped_lock guard(mutex_);
  std::erase_if(keys, [&](const PatchKey& key) {
    const bool queued = urgent && std::erase(wanted_, key) > 0;
    return !under_way_.insert(key).second && !queued;
  });
  wanted_.insert(urgent ? wanted_.begin() : wanted_.end(), keys.begin(), keys.end());
  changed_.notify_all();
}

bool Quadtree::take_in(std::size_t most, bool waiting) {
  for (; most > 0; --most) {
    std::unique_lock guard(mutex_);
    if (failure_) std::rethrow_exception(failure_);
    if (made_.empty()) break;
    Patch patch = std::move(made_.front());
    made_.pop_front();
    under_way_.erase(patch.key);
    changed_.notify_all();
    guard.unlock();

    if (free_slots_.empty()) {
      // Of those longest unused, the finest, so that a parent outlasts its quarters.
      const auto oldest = std::ranges::min_element(residents_, {}, [](const auto& entry) {
        return std::pair(entry.second.used_in, ~entry.first.level);
      });
      if (oldest->second.used_in + (waiting ? 0 : 1) >= frame_) return false;
      free_slots_.push_back(oldest->second.slot);
      residents_.erase(oldest);
    }
    const std::uint32_t slot = free_slots_.back();
    free_slots_.pop_back();
    upload_(patch, slot);
    patch.colours = std::vector<glm::u8vec4>();
    patch.normals = std::vector<glm::u8vec4>();
    const PatchKey key = patch.key;
    residents_.emplace(key, Resident{std::move(patch), slot, slot, frame_ - 1});
    if (waiting) use(key);
  }
  return true;
}

}  // namespace cupola::runtime
