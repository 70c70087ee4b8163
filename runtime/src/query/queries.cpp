#include "cupola/runtime/queries.hpp"

#include <algorithm>
#include <map>
#include <queue>
#include <stdexcept>

#include "assets/posing.hpp"
#include "query/bvh.hpp"
#include "terrain/patch.hpp"

namespace cupola::runtime {
namespace {

constexpr PatchShape shape{16, 16};
constexpr std::size_t most_patches_kept = 2048;
constexpr double farthest_pick_m = 1e6;

/// The nearest hit so far. Its normal is in the world.
struct Nearest {
  double t = 1;
  std::optional<glm::dvec3> normal{};
  std::optional<std::size_t> entity{};
};

}  // namespace

// Four levels of hierarchy: entities in the world, parts in an entity, triangles in a mesh, and
// beside them the terrain's own quadtree. Each is built when a ray first needs it.
struct Queries::Parts {
  struct Piece {
    std::uint32_t model;
    std::uint32_t mesh;
    glm::dmat4 entity_from_mesh;
  };
  struct Body {
    std::vector<Piece> pieces;
    Bvh bvh;
  };

  explicit Parts(const Scene& given) : scene(given), poses(given) {
    for (const Entity& entity : scene.entities) state.entities.push_back(entity.initial);
  }

  const Bvh& triangles_of(std::uint32_t model, std::uint32_t mesh) {
    const auto [entry, added] = meshes.try_emplace({model, mesh});
    if (!added) return entry->second;
    const std::vector<std::uint32_t>& indices = scene.models[model].meshes[mesh].indices;
    const std::vector<Vertex>& vertices = poses.vertices_of(model, mesh);
    std::vector<Box> boxes(indices.size() / 3);
    for (std::size_t i = 0; i < indices.size(); ++i)
      boxes[i / 3].add(vertices[indices[i]].position);
    return entry->second = Bvh(boxes);
  }

  /// Actors are numbered after the entities, and their bodies are in the world's frame.
  const Actor* actor_at(std::size_t index) const {
    return index < scene.entities.size() ? nullptr : &state.actors[index - scene.entities.size()];
  }

  const Body& body_of(std::size_t entity) {
    const auto [entry, added] = bodies.try_emplace(entity);
    Body& body = entry->second;
    if (!added) return body;
    std::vector<Box> boxes;
    const auto add = [&](std::uint32_t index, std::uint32_t mesh, const glm::dmat4& place) {
      const Model& model = scene.models[index];
      if (glm::determinant(place) == 0 ||
          model.materials[model.meshes[mesh].material].billboard != Billboard::none)
        return;
      body.pieces.push_back({index, mesh, place});
      boxes.push_back(transformed(triangles_of(index, mesh).bounds(), place));
    };
    if (const Actor* actor = actor_at(entity)) {
      for (const ActorMesh& own : meshes_of(scene, *actor))
        add(own.model, own.mesh, own.world_from_mesh);
    } else {
      for (const Instance& instance : scene.entities[entity].instances) {
        for (const Part& part : scene.models[instance.model].parts)
          add(instance.model, part.mesh,
              matrix_of(instance.transform) * poses.model_from_mesh(entity, instance.model, part));
      }
    }
    body.bvh = Bvh(boxes);
    return body;
  }

  void place_all() {
    poses.update(state);
    std::erase_if(meshes, [&](const auto& entry) { return poses.shapes().contains(entry.first); });
    std::erase_if(bodies, [&](const auto& entry) {
      return entry.first >= scene.entities.size() || poses.is_lively(entry.first);
    });
    placed = place_entities(state);
    placed.resize(placed.size() + state.actors.size());
    std::vector<Box> boxes(placed.size());
    for (std::size_t i = 0; i < placed.size(); ++i) {
      if (placed[i].visible)
        boxes[i] = transformed(body_of(i).bvh.bounds(), placed[i].world_from_entity);
    }
    entities.emplace(boxes);
  }

  void trace_entity(const Ray& ray, std::size_t entity, Nearest& nearest) {
    const Body& body = body_of(entity);
    const glm::dmat4& world_from_entity = placed[entity].world_from_entity;
    body.bvh.trace(
        ray.in_frame(glm::inverse(world_from_entity)), nearest.t, [&](std::uint32_t index) {
          const Piece& piece = body.pieces[index];
          const glm::dmat4 mesh_from_world =
              glm::inverse(world_from_entity * piece.entity_from_mesh);
          const Ray local = ray.in_frame(mesh_from_world);
          const std::vector<std::uint32_t>& indices =
              scene.models[piece.model].meshes[piece.mesh].indices;
          const std::vector<Vertex>& vertices = poses.vertices_of(piece.model, piece.mesh);
          triangles_of(piece.model, piece.mesh).trace(local, nearest.t, [&](std::size_t triangle) {
            const auto corner = [&](std::size_t i) {
              return glm::dvec3(vertices[indices[3 * triangle + i]].position);
            };
            if (const auto t = crossing(local, corner(0), corner(1), corner(2), nearest.t))
              nearest = {*t,
                         glm::cross(corner(1) - corner(0), corner(2) - corner(0)) *
                             glm::dmat3(mesh_from_world),
                         entity};
          });
        });
  }

  const Patch& patch_at(PatchKey key) {
    if (!patches.contains(key)) {
      if (patches.size() >= most_patches_kept) patches.clear();
      patches.emplace(key, make_bare_patch(*scene.terrain, key, shape));
    }
    return patches.at(key);
  }

  /// Nearest first, so that little is made beyond the hit.
  void trace_terrain(const Ray& ray, Nearest& nearest) {
    const std::uint32_t deepest = shape.deepest_level(*scene.terrain);
    std::priority_queue<std::pair<double, PatchKey>> pending;
    const auto consider = [&](PatchKey key) {
      const Patch& patch = patch_at(key);
      const double slack_m = key.level == deepest ? 1e-3 : patch.slack_m();
      if (const auto t =
              entry(ray, {patch.bounds.low - slack_m, patch.bounds.high + slack_m}, nearest.t))
        pending.emplace(-*t, key);
    };
    for (std::uint32_t face = 0; face < cube_faces; ++face) consider({0, face});
    while (!pending.empty() && -pending.top().first <= nearest.t) {
      const PatchKey key = pending.top().second;
      pending.pop();
      for (std::uint32_t i = 0; i < 4 && key.level < deepest; ++i) consider(key.child(i));
      if (key.level < deepest) continue;
      const Patch& patch = patch_at(key);
      const Ray local{ray.from - patch.centre, ray.along};
      for (std::size_t first = 0; first < std::size_t{6} * shape.cells * shape.cells; first += 3) {
        const auto corner = [&](std::size_t i) {
          return glm::dvec3(patch.vertices[grid[first + i]].position);
        };
        if (const auto t = crossing(local, corner(0), corner(1), corner(2), nearest.t))
          nearest = {*t, glm::cross(corner(1) - corner(0), corner(2) - corner(0))};
      }
    }
  }

  const Scene& scene;
  SceneState state;
  Poses poses;
  std::vector<PlacedEntity> placed;
  std::optional<Bvh> entities;
  std::map<std::size_t, Body> bodies;
  std::map<std::pair<std::uint32_t, std::uint32_t>, Bvh> meshes;
  std::map<PatchKey, Patch> patches;
  std::vector<std::uint16_t> grid = shape.indices();
};

Queries::Queries(const Scene& scene) : parts_(std::make_unique<Parts>(scene)) {}

Queries::~Queries() = default;

void Queries::set_state(const SceneState& state) {
  if (state.entities.size() != parts_->scene.entities.size())
    throw std::invalid_argument("the state has other entities than the scene.");
  parts_->state = state;
  parts_->entities.reset();
}

double Queries::height_of_terrain(double latitude_deg, double longitude_deg) const {
  const Terrain* terrain = parts_->scene.terrain.get();
  if (terrain == nullptr) throw std::logic_error("the scene has no Earth, and so no terrain.");
  const double height_m = Terrain::Reader(*terrain).height_m(
      vertical_at({latitude_deg, longitude_deg}), terrain->finest_m());
  return std::max(height_m, terrain->sea_level_m());
}

std::optional<Hit> Queries::line_of_sight(glm::dvec3 from, glm::dvec3 to,
                                          std::optional<std::size_t> ignored,
                                          std::optional<std::uint64_t> ignored_actor) {
  const Ray ray{from, to - from};
  if (!std::isfinite(glm::length(ray.along))) return {};
  Parts& p = *parts_;
  if (!p.entities) p.place_all();
  Nearest nearest;
  p.entities->trace(ray, nearest.t, [&](std::size_t entity) {
    const Actor* actor = p.actor_at(entity);
    if (actor != nullptr ? actor->id != ignored_actor && actor->kind != head_kind
                         : entity != ignored)
      p.trace_entity(ray, entity, nearest);
  });
  if (p.scene.terrain) p.trace_terrain(ray, nearest);
  if (!nearest.normal) return {};
  const Actor* actor = nearest.entity ? p.actor_at(*nearest.entity) : nullptr;
  return Hit{from + ray.along * nearest.t,
             glm::faceforward(glm::normalize(*nearest.normal), ray.along, *nearest.normal),
             glm::length(ray.along) * nearest.t, actor != nullptr ? std::nullopt : nearest.entity,
             actor != nullptr ? std::optional(actor->id) : std::nullopt};
}

std::optional<Hit> Queries::pick(glm::dvec3 from, glm::dvec3 direction) {
  const Viewer& viewer = parts_->state.viewer;
  const glm::dvec3 start = in_world(viewer, from);
  return line_of_sight(start,
                       start + viewer.room.rotation * glm::normalize(direction) * farthest_pick_m);
}

}  // namespace cupola::runtime
