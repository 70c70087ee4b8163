#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "cupola/display/pattern.hpp"
#include "cupola/display/pose.hpp"
#include "cupola/runtime/show_state.hpp"

// All that changes in a show. A picture is a function of this and of the scene's fixed content.
namespace cupola::runtime {

using display::inverse;
using display::Pose;
using display::within;

/// Scales, then rotates, then moves.
struct Transform {
  Pose pose;
  glm::dvec3 scale{1};  ///< Positive.

  bool operator==(const Transform&) const = default;
};

[[nodiscard]] glm::dmat4 matrix_of(const Transform& transform);

constexpr std::int32_t no_parent = -1;

struct EntityState {
  Transform transform;              ///< In the parent's frame, or the world's.
  std::int32_t parent = no_parent;  ///< An entity that comes earlier in the list.
  bool visible = true;              ///< Hiding an entity hides its descendants.

  bool operator==(const EntityState&) const = default;
};

struct Viewer {
  Pose room;              ///< Where the room is in the world.
  double room_scale = 1;  ///< World metres for each metre of the room.
  display::Head head;     ///< Where the head is in the room.

  bool operator==(const Viewer&) const = default;
};

/// Where the audience is, in terms that hold for any rig.
struct Vantage {
  Pose place;  ///< In the world. It is the room's, unless the rig has a `[scene]`.
  Pose head;   ///< How a tracker has moved and turned the head from the seat, in the room's axes.
  /// The left, right, bottom and top that a host asks of a rig with one flat view, as tangents.
  /// Zero for the rig's own.
  glm::dvec4 tangents{0};

  bool operator==(const Vantage&) const = default;
};

[[nodiscard]] Viewer viewer_of(const Vantage& vantage, const display::Rig& rig);

/// Where a point of the room is in the world.
[[nodiscard]] glm::dvec3 in_world(const Viewer& viewer, glm::dvec3 point);

/// A node of an actor's model, moved in its own frame.
struct PartState {
  std::uint32_t node = 0;
  Pose pose;
  bool visible = true;

  bool operator==(const PartState&) const = default;
};

/// Something that comes and goes while a show runs, such as a host's traffic.
struct Actor {
  enum Source : std::uint8_t { program, cigi, dis, headset };
  /// `number` is the source's own, of at most 56 bits.
  static constexpr std::uint64_t id_for(Source source, std::uint64_t number) {
    return std::uint64_t{source} << 56 | number;
  }

  std::uint64_t id = 0;
  std::uint32_t kind = 0;  ///< Index into `Scene::kinds`. With any other it is not drawn.
  Transform transform{};   ///< In the world.
  double opacity = 1;
  double animation_s = 0;        ///< How far into its model's animation it is.
  std::uint64_t lights_off = 0;  ///< A bit for each of its kind's lights.
  std::vector<PartState> parts{};

  [[nodiscard]] Source source() const { return static_cast<Source>(id >> 56); }
  bool operator==(const Actor&) const = default;
};

constexpr std::size_t max_actors = 65'536;
constexpr std::size_t max_parts_of_actor = 256;
constexpr std::size_t max_shared_bytes = std::size_t{4} << 20;

struct SceneState {
  double time_s = 0;  ///< It never stops or goes back.
  /// This follows from `vantage` and the rig, so it is neither sent nor hashed.
  Viewer viewer;
  std::vector<EntityState> entities;
  display::Pattern pattern = display::Pattern::none;  ///< Shown in place of the scene.
  Conditions conditions{};
  Vantage vantage{};
  std::vector<Actor> actors{};
  ShowState show{};
  std::vector<std::byte> shared{};  ///< An application's own.

  /// What moves paths, animations, the sky and films. It is `time_s` until a show is paused or
  /// wound.
  [[nodiscard]] double show_time_s() const { return show.timeline.at(time_s); }

  bool operator==(const SceneState&) const = default;
};

/// An entity with its ancestors taken into account.
struct PlacedEntity {
  glm::dmat4 world_from_entity{1};
  bool visible = true;

  bool operator==(const PlacedEntity&) const = default;
};

[[nodiscard]] std::vector<PlacedEntity> place_entities(const SceneState& state);

/// Rounds how far each entity and actor has moved and turned since `before` to seven digits, which
/// lets a delta give it in 32 bytes. The error does not add up, since each step starts from the
/// last result.
void round_motion(const SceneState& before, SceneState& after);

/// What turns `before` into `after`, exactly. An entity that has not changed takes no bytes.
/// The delta from an empty state is a snapshot.
[[nodiscard]] std::vector<std::byte> encode_delta(const SceneState& before,
                                                  const SceneState& after);

/// Applies all of the delta, or throws `std::runtime_error` and changes nothing.
void apply_delta(SceneState& state, std::span<const std::byte> delta);

/// Equal on every machine and every rig for equal states.
[[nodiscard]] std::uint64_t hash_of(const SceneState& state);

}  // namespace cupola::runtime
