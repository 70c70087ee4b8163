// A delta is the time, the vantage, the pattern, the conditions if they have changed, and the
// number of entities. Then for each entity that changed come its index, a byte that says which
// fields follow, and those fields; or else its index with a mark, and a step in floats. Then come
// the actors, as in actors_delta.hpp. Then comes the show, whole, if it or the shared state has
// changed, and last that, whole, if it has. Numbers are sent bit for bit. Recordings hold deltas,
// so a change here is a new format.

#include <algorithm>
#include <utility>

#include <xxhash.h>

#include "cupola/runtime/state.hpp"

#include "state/actors_delta.hpp"
#include "state/pose_step.hpp"

namespace cupola::runtime {
namespace {

using net::detail::ByteReader;
using net::detail::ByteWriter;
using net::detail::Malformed;

constexpr std::uint32_t max_entities = 1'000'000;

enum Field : std::uint8_t { position = 1, rotation = 2, scale = 4, parent = 8, hidden = 16 };
constexpr std::uint8_t all_fields = 31;

void put_entity(ByteWriter& out, std::uint32_t index, const EntityState& before,
                const EntityState& after) {
  const Transform& was = before.transform;
  const Transform& now = after.transform;
  unsigned fields = 0;
  if (bits_of(was.pose.position) != bits_of(now.pose.position)) fields |= position;
  if (bits_of(was.pose.rotation) != bits_of(now.pose.rotation)) fields |= rotation;
  if (bits_of(was.scale) != bits_of(now.scale)) fields |= scale;
  if (before.parent != after.parent) fields |= parent;
  if (fields == 0 && before.visible == after.visible) return;
  if ((fields & ~position) == rotation && before.visible == after.visible) {
    if (const PoseStep step = step_between(was.pose, now.pose);
        bits_of(stepped(was.pose, step)) == bits_of(now.pose)) {
      out.put(index | step_mark);
      return out.put(step);
    }
  }
  if (!after.visible) fields |= hidden;
  out.put(index);
  out.put(static_cast<std::uint8_t>(fields));
  if ((fields & position) != 0) out.put(now.pose.position);
  if ((fields & rotation) != 0) out.put(now.pose.rotation);
  if ((fields & scale) != 0) out.put(now.scale);
  if ((fields & parent) != 0) out.put(after.parent);
}

void get_entity(ByteReader& in, std::uint32_t index, EntityState& entity) {
  const auto fields = in.get<std::uint8_t>();
  if (fields > all_fields) throw Malformed("an entity has an unknown field");
  Transform& transform = entity.transform;
  if ((fields & position) != 0) transform.pose.position = get_finite<glm::dvec3>(in);
  if ((fields & rotation) != 0) transform.pose.rotation = get_finite<glm::dquat>(in);
  if ((fields & scale) != 0) transform.scale = get_finite<glm::dvec3>(in);
  if ((fields & parent) != 0) entity.parent = in.get<std::int32_t>();
  entity.visible = (fields & hidden) == 0;
  if (entity.parent < no_parent || std::cmp_greater_equal(entity.parent, index)) {
    throw Malformed("an entity's parent does not come before it");
  }
  if (std::min({transform.scale.x, transform.scale.y, transform.scale.z}) <= 0) {
    throw Malformed("an entity's scale is not positive");
  }
}

void transfer_playhead(auto& archive, auto& playhead) {
  archive.numbers(playhead.offset_s);
  archive.flag(playhead.paused);
}

void transfer_show(auto& archive, auto& show) {
  const auto numbers = [&](auto& value) { archive.numbers(value); };
  const auto whole = [&](auto& value) { archive.whole(value); };
  transfer_playhead(archive, show.timeline);
  archive.numbers(show.brightness, show.shutter, show.master_brightness, show.master_shutter,
                  show.stars, show.altazimuth_grid, show.equatorial_grid);
  archive.list(show.layers, max_layers, [&](auto& layer) {
    archive.numbers(layer.presence);
    transfer_playhead(archive, layer.playhead);
    archive.choice(layer.layout, layout_names.size());
  });
  archive.optional(show.conditions, numbers);
  archive.optional(show.camera.goal.pose, numbers);
  archive.optional(show.camera.goal.path, whole);
  archive.numbers(show.camera.path_start_s, show.camera.from, show.camera.progress,
                  show.cloud_offset_m);
  archive.optional(show.cue, whole);
  archive.whole(show.rig);
  archive.list(show.adjustments, max_adjustments, [&](auto& adjustment) {
    archive.whole(adjustment.projector);
    archive.numbers(adjustment.alignment);
  });
  archive.whole(show.markers.projector);
  archive.list(show.markers.uv, display::max_sightings, numbers);
  archive.whole(show.markers.chosen);
}

std::vector<std::byte> bytes_of(const ShowState& show) {
  std::vector<std::byte> bytes;
  Saving archive{ByteWriter(bytes)};
  transfer_show(archive, show);
  return bytes;
}

using EntityChanges = std::vector<std::pair<std::uint32_t, EntityState>>;

EntityChanges get_entities(ByteReader& in, std::span<const EntityState> before,
                           std::uint32_t count) {
  EntityChanges changes;
  for (auto i = in.get<std::uint32_t>(); i != end_of_list; i = in.get<std::uint32_t>()) {
    const std::uint32_t index = i & ~step_mark;
    if (index >= count || changes.size() == count)
      throw Malformed("it changes an entity that does not exist");
    EntityState& entity =
        changes.emplace_back(index, index < before.size() ? before[index] : EntityState{}).second;
    i == index ? get_entity(in, index, entity) : take_step(in, entity.transform.pose);
  }
  return changes;
}

/// All is read before anything is changed. Entities that stay as they are are not even copied.
void take_delta(SceneState& state, ByteReader in) {
  SceneState next{.time_s = get_finite<double>(in),
                  .viewer = state.viewer,
                  .entities = {},
                  .conditions = state.conditions,
                  .actors = state.actors,
                  .show = state.show};
  next.vantage = get_finite<Vantage>(in);
  Loading archive{in};
  archive.choice(next.pattern, display::pattern_names.size());
  if (in.get<std::uint8_t>() != 0) next.conditions = get_finite<Conditions>(in);
  const auto count = in.get<std::uint32_t>();
  if (count > max_entities) throw Malformed("it has more than a million entities");
  const EntityChanges changes = get_entities(in, state.entities, count);
  get_actors(in, next.actors);
  if (!in.at_end()) transfer_show(archive, next.show);
  const bool shares_anew = !in.at_end();
  if (shares_anew) next.shared = in.get_list<std::vector<std::byte>>();
  if (next.shared.size() > max_shared_bytes) throw Malformed("its shared state is too large");
  in.expect_end();
  if (!shares_anew) next.shared = std::move(state.shared);
  next.entities = std::move(state.entities);
  next.entities.resize(count);
  for (const auto& [index, entity] : changes) next.entities[index] = entity;
  state = std::move(next);
}

std::vector<std::byte> encode(const SceneState& before, const SceneState& after,
                              std::span<const EntityState> entities) {
  std::vector<std::byte> bytes;
  bytes.reserve(1024);
  ByteWriter out(bytes);
  out.put(after.time_s);
  out.put(after.vantage);
  out.put(after.pattern);
  const bool weather_changed = bits_of(before.conditions) != bits_of(after.conditions);
  out.put(weather_changed);
  if (weather_changed) out.put(after.conditions);
  out.put(static_cast<std::uint32_t>(entities.size()));
  const EntityState fresh;
  for (std::uint32_t i = 0; i < entities.size(); ++i)
    put_entity(out, i, i < before.entities.size() ? before.entities[i] : fresh, entities[i]);
  out.put(end_of_list);
  put_actors(bytes, before.actors, after.actors);
  const bool shares_anew = before.shared != after.shared;
  if (const std::vector<std::byte> show = bytes_of(after.show);
      shares_anew || show != bytes_of(before.show))
    bytes.insert(bytes.end(), show.begin(), show.end());
  if (shares_anew) out.put_list(after.shared);
  return bytes;
}

}  // namespace

void round_motion(const SceneState& before, SceneState& after) {
  for (std::size_t i = 0; i < std::min(before.entities.size(), after.entities.size()); ++i) {
    const Pose& was = before.entities[i].transform.pose;
    Pose& now = after.entities[i].transform.pose;
    // What only moves is short enough as it is.
    if (was.rotation != now.rotation) round_step(was, now);
  }
  round_actors(before.actors, after.actors);
}

std::vector<std::byte> encode_delta(const SceneState& before, const SceneState& after) {
  return encode(before, after, after.entities);
}

void apply_delta(SceneState& state, std::span<const std::byte> delta) {
  try {
    take_delta(state, ByteReader(delta));
  } catch (const Malformed& malformed) {
    throw std::runtime_error(std::string("the show's state is unusable: ") + malformed.what() +
                             '.');
  }
}

std::uint64_t hash_of(const SceneState& state) {
  const std::vector<std::byte> rest = encode({}, state, {});
  std::uint64_t hash = XXH3_64bits(rest.data(), rest.size());
  // An entity has padding, which may hold anything, so some at a time are packed.
  struct Packed {
    Transform transform;
    std::int32_t parent = 0;
    std::int32_t visible = 0;
  };
  std::array<Packed, 64> packed;
  for (std::span entities = state.entities; !entities.empty();) {
    const std::size_t count = std::min(packed.size(), entities.size());
    for (std::size_t i = 0; i < count; ++i)
      packed[i] = {entities[i].transform, entities[i].parent, entities[i].visible ? 1 : 0};
    hash = XXH3_64bits_withSeed(packed.data(), count * sizeof(Packed), hash);
    entities = entities.subspan(count);
  }
  return hash;
}

}  // namespace cupola::runtime
