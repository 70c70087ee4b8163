#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <map>
#include <mutex>
#include <set>
#include <thread>

#include "terrain/patch.hpp"

// Continuous level of detail after Strugar, "Continuous Distance-Dependent Level of Detail for
// Rendering Heightmaps", 2010. Which patches are split depends on the head's position alone.
namespace cupola::runtime {

/// A patch is split when one of its vertices is nearer than this many times its size.
constexpr double split_sizes = 2.2;
/// Between these ranges, in its own sizes, a patch's vertices slide onto its parent's surface. A
/// finer neighbour ends before the first, and a coarser one begins after the second. The first
/// allows for a patch's diagonal, which is 1.64 sizes at a corner of the cube, and for its slope.
constexpr double morph_start_sizes = split_sizes + 1.8;
constexpr double morph_end_sizes = 2 * split_sizes * 0.97;

/// The patches that are in memory, each in one of a fixed number of slots. Worker threads make the
/// rest, so that nothing here waits for the disk unless it is asked to.
class Quadtree {
 public:
  struct Resident {
    Patch patch;  ///< Without its textures.
    std::uint32_t slot = 0;
    std::uint32_t parent_slot = 0;
    std::uint64_t used_in = 0;
    double nearest_m = 0;  ///< Of its vertices, to the head, in that frame.
  };
  struct Selection {
    std::vector<const Resident*> leaves;
    bool complete = true;  ///< No patch is standing in for its quarters.
  };
  using Upload = std::function<void(const Patch&, std::uint32_t slot)>;

  /// `terrain` must outlive this. `upload` is called from within this class's own calls.
  Quadtree(const Terrain& terrain, PatchShape shape, std::uint32_t slots, Upload upload);

  /// Takes in some of what the workers have made. With `look_ahead` it sets them to what may be
  /// needed soon, in any direction.
  void begin_frame(glm::dvec3 head, bool look_ahead);

  /// The patches to draw for one view. Unless it is to `wait`, one whose quarters are not yet in
  /// memory stands in for them.
  [[nodiscard]] Selection select(const IsInView& is_in_view, bool wait);

  [[nodiscard]] std::size_t resident_count() const { return residents_.size(); }

 private:
  struct Walk {
    const IsInView* is_in_view = nullptr;
    double reach = 1;
    std::vector<const Resident*> leaves{};
    std::vector<PatchKey> missing{};
  };

  [[nodiscard]] Walk walk(const IsInView* is_in_view, double reach);
  void visit(Resident& resident, Walk& walk);
  Resident* use(PatchKey key);
  void request(std::vector<PatchKey> keys, bool urgent);
  /// False if there was no room for one. What the last frame used gives way only to a frame that is
  /// `waiting`, as after a cut.
  bool take_in(std::size_t most, bool waiting);
  void work(const std::stop_token& stop);

  const Terrain& terrain_;
  const PatchShape shape_;
  const std::uint32_t deepest_;
  const Upload upload_;
  std::vector<std::uint32_t> free_slots_;
  std::map<PatchKey, Resident> residents_;
  std::uint64_t frame_ = 1;
  glm::dvec3 head_{0};
  double horizon_m_ = 0;

  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::deque<PatchKey> wanted_;
  std::set<PatchKey> under_way_;  ///< Wanted, being made, or made.
  std::deque<Patch> made_;
  std::exception_ptr failure_;
  std::vector<std::jthread> workers_;
};

}  // namespace cupola::runtime
