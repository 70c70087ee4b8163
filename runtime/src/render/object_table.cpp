#include "render/object_table.hpp"

#include <algorithm>
#include <map>
#include <stdexcept>
#include <tuple>

#include <fmt/core.h>

#include "render/blocks.hpp"

namespace cupola::runtime {
namespace {

/// Reorders `slots` so that each run of `cluster_size` is compact: a k-d tree with full leaves.
void sort_by_neighbourhood(std::span<std::uint32_t> slots, std::span<const GpuBox> boxes) {
  if (slots.size() <= cluster_size) return;
  Box spread;
  for (const std::uint32_t slot : slots) spread.add(boxes[slot].centre);
  const int axis = spread.longest_axis();
  const std::size_t half = (slots.size() + cluster_size - 1) / cluster_size / 2 * cluster_size;
  std::ranges::nth_element(slots, slots.begin() + static_cast<std::ptrdiff_t>(half), {},
                           [&](std::uint32_t slot) { return boxes[slot].centre[axis]; });
  sort_by_neighbourhood(slots.first(half), boxes);
  sort_by_neighbourhood(slots.subspan(half), boxes);
}

bool has_path(const Scene& scene, std::int32_t index) {
  while (index != no_parent) {
    const Entity& entity = scene.entities[static_cast<std::size_t>(index)];
    if (entity.path) return true;
    index = entity.initial.parent;
  }
  return false;
}

void sort_unique(std::vector<std::uint32_t>& indices) {
  std::ranges::sort(indices);
  indices.erase(std::ranges::unique(indices).begin(), indices.end());
}

/// The ranges, packed as shaders/cull.glsl says, between which a level of the mesh is drawn.
std::uint32_t ranges_of(const Mesh& mesh, std::uint32_t level, double range_per_error,
                        double radius_m) {
  const auto start = [&](std::size_t of) {
    if (of > mesh.levels.size()) return HUGE_VAL;
    return of == 0 ? 0 : std::sqrt(radius_m + mesh.levels[of - 1].error * range_per_error);
  };
  return glm::packHalf2x16({start(level), start(level + 1)});
}

}  // namespace

GpuObject gpu_object(const glm::dmat4& world_from_mesh, glm::vec4 tint) {
  return {{glm::mat3x4(glm::transpose(world_from_mesh)), tint},
          {beyond_float(world_from_mesh[3]), 0}};
}

double largest_scale(const glm::dmat4& world_from_mesh) {
  return std::max({glm::length(world_from_mesh[0]), glm::length(world_from_mesh[1]),
                   glm::length(world_from_mesh[2])});
}

GpuBox gpu_box(glm::dvec3 centre, glm::dvec3 reach, std::uint32_t slot) {
  const glm::vec3 rounded = centre;
  const glm::dvec3 lost = glm::abs(beyond_float(centre));
  return {rounded, slot, reach + lost + 1e-5 * glm::length(reach)};
}

ObjectTable::ObjectTable(const Scene& scene, const Poses& poses, bool blended, double tolerance_rad)
    : scene_(scene), poses_(poses), tolerance_rad_(tolerance_rad) {
  SceneState initial;
  for (const Entity& entity : scene.entities) initial.entities.push_back(entity.initial);
  entities_ = place_entities(initial);
  list_objects(blended);
  form_clusters();
}

void ObjectTable::list_objects(bool blended) {
  using BatchKey = std::tuple<std::uint32_t, std::uint32_t, bool, std::uint32_t, std::uint32_t>;
  std::map<BatchKey, std::vector<Source>> groups;
  for (std::uint32_t entity = 0; entity < scene_.entities.size(); ++entity) {
    for (const Instance& instance : scene_.entities[entity].instances) {
      const Model& model = scene_.models.at(instance.model);
      for (const Part& part : model.parts) {
        const std::uint32_t material = model.meshes.at(part.mesh).material;
        if ((model.materials.at(material).alpha == Alpha::blend) != blended) continue;
        const bool mirrored = glm::determinant(glm::dmat3(part.model_from_mesh)) < 0;
        const std::size_t coarser = tolerance_rad_ > 0 ? model.meshes[part.mesh].levels.size() : 0;
        for (std::uint32_t level = 0; level <= coarser; ++level)
          groups[{instance.model, material, mirrored, part.mesh, level}].push_back(
              {entity, &instance, &part});
      }
    }
  }

  slots_of_entity_.resize(scene_.entities.size());
  for (const auto& [key, members] : groups) {
    const auto [model, material, mirrored, mesh, level] = key;
    const auto first_slot = static_cast<std::uint32_t>(sources_.size());
    for (Source source : members) {
      source.batch = static_cast<std::uint32_t>(batches_.size());
      slots_of_entity_[source.entity].push_back(static_cast<std::uint32_t>(sources_.size()));
      sources_.push_back(source);
    }
    batches_.push_back({model, mesh, level, material, mirrored, first_slot,
                        static_cast<std::uint32_t>(sources_.size())});
    batch_bounds_.push_back(poses_.bounds_of(model, mesh));
  }
  if (sources_.size() > max_objects) {
    throw std::length_error(fmt::format("the scene has {} objects, and the limit is {}.",
                                        sources_.size(), max_objects));
  }
  objects_.resize(sources_.size());
}

void ObjectTable::form_clusters() {
  // Things that travel are kept apart, or they would stretch the clusters of things that stand.
  std::vector<std::uint32_t> standing;
  std::vector<std::uint32_t> travelling;
  for (std::size_t entity = 0; entity < slots_of_entity_.size(); ++entity) {
    const auto& slots = slots_of_entity_[entity];
    auto& kind = !slots.empty() && has_path(scene_, static_cast<std::int32_t>(entity)) ? travelling
                                                                                       : standing;
    kind.insert(kind.end(), slots.begin(), slots.end());
  }
  std::vector<GpuBox> by_slot;
  by_slot.reserve(sources_.size());
  for (std::uint32_t slot = 0; slot < sources_.size(); ++slot) by_slot.push_back(place(slot));

  const auto clusters_for = [](const auto& slots) {
    return static_cast<std::uint32_t>((slots.size() + cluster_size - 1) / cluster_size);
  };
  cluster_count_ = clusters_for(standing) + clusters_for(travelling);
  boxes_.resize(std::size_t{cluster_count_} * (cluster_size + 1));
  std::uint32_t first_box = cluster_count_;
  for (std::vector<std::uint32_t>* slots : {&standing, &travelling}) {
    sort_by_neighbourhood(*slots, by_slot);
    for (std::uint32_t i = 0; i < slots->size(); ++i) {
      sources_[(*slots)[i]].box = first_box + i;
      boxes_[first_box + i] = by_slot[(*slots)[i]];
    }
    first_box += clusters_for(*slots) * cluster_size;
  }
  for (std::uint32_t cluster = 0; cluster < cluster_count_; ++cluster) refit(cluster);
}

GpuBox ObjectTable::place(std::uint32_t slot) {
  const Source& source = sources_[slot];
  const PlacedEntity& entity = entities_[source.entity];
  const Batch& batch = batches_[source.batch];
  const glm::dmat4& model_from_mesh =
      poses_.model_from_mesh(source.entity, batch.model, *source.part);
  const glm::dmat4 world_from_mesh =
      entity.world_from_entity * matrix_of(source.instance->transform) * model_from_mesh;
  const glm::dvec4 position = world_from_mesh[3];
  objects_[slot] = gpu_object(world_from_mesh, source.instance->tint);

  const Box& bounds = batch_bounds_[source.batch];
  const glm::dvec3 half = (bounds.high - bounds.low) / 2.0;
  glm::dvec3 reach(0);
  for (int axis = 0; axis < 3; ++axis)
    reach += glm::abs(glm::dvec3(world_from_mesh[axis])) * half[axis];
  const Model& model = scene_.models[batch.model];
  if (model.materials[batch.material].billboard != Billboard::none)
    reach = half * largest_scale(world_from_mesh);
  // A mesh far from its own origin is rounded by as much when the GPU places it.
  const glm::dvec3 centre = world_from_mesh * glm::dvec4(bounds.centre(), 1);
  GpuBox box = gpu_box(centre, reach + 1e-6 * glm::distance(centre, glm::dvec3(position)), slot);
  if (const Mesh& mesh = model.meshes[batch.mesh]; tolerance_rad_ > 0 && !mesh.levels.empty()) {
    const double scale = largest_scale(world_from_mesh);
    box.ranges = ranges_of(mesh, batch.level, scale / tolerance_rad_, glm::length(half) * scale);
  }
  if (!entity.visible || model_from_mesh[3].w == 0) box.reach = glm::vec3(-1);
  return box;
}

void ObjectTable::refit(std::uint32_t cluster) {
  Box all;
  for (const GpuBox& box :
       std::span(boxes_).subspan(cluster_count_ + cluster * cluster_size, cluster_size)) {
    if (box.reach.x < 0) continue;
    all.add(glm::dvec3(box.centre) - glm::dvec3(box.reach));
    all.add(glm::dvec3(box.centre) + glm::dvec3(box.reach));
  }
  const bool empty = all.low.x > all.high.x;
  boxes_[cluster] = empty ? GpuBox{} : gpu_box(all.centre(), all.high - all.centre(), 0);
}

ObjectTable::Changes ObjectTable::update(std::span<const PlacedEntity> entities) {
  if (entities.size() != entities_.size()) {
    throw std::invalid_argument(fmt::format("the state has {} entities, and the scene has {}.",
                                            entities.size(), entities_.size()));
  }
  for (std::size_t i = 0; !poses_.shapes().empty() && i < batches_.size(); ++i) {
    if (poses_.shapes().contains({batches_[i].model, batches_[i].mesh}))
      batch_bounds_[i] = poses_.bounds_of(batches_[i].model, batches_[i].mesh);
  }
  Changes changes;
  std::vector<std::uint32_t> clusters;
  for (std::size_t entity = 0; entity < entities.size(); ++entity) {
    if (entities[entity] == entities_[entity] && !poses_.is_lively(entity)) continue;
    entities_[entity] = entities[entity];
    for (const std::uint32_t slot : slots_of_entity_[entity]) {
      const std::uint32_t box = sources_[slot].box;
      boxes_[box] = place(slot);
      changes.objects.push_back(slot);
      changes.boxes.push_back(box);
      clusters.push_back((box - cluster_count_) / cluster_size);
    }
  }
  sort_unique(clusters);
  for (const std::uint32_t cluster : clusters) refit(cluster);
  changes.boxes.insert(changes.boxes.end(), clusters.begin(), clusters.end());
  std::ranges::sort(changes.objects);
  std::ranges::sort(changes.boxes);
  return changes;
}

}  // namespace cupola::runtime
