#include "render/object_table.hpp"

#include <algorithm>
#include <map>
#include <stdexcept>
#include <tuple>

#include <fmt/core.h>

namespace cupola::runtime {
namespace {

/// Rounds outward, since a box in floats must still hold what it held in doubles.
GpuBox gpu_box(glm::dvec3 centre, glm::dvec3 reach, std::uint32_t slot) {
  const glm::vec3 rounded = centre;
  const glm::dvec3 lost = glm::abs(centre - glm::dvec3(rounded));
  return {rounded, slot, reach + lost + 1e-5 * glm::length(reach)};
}

/// Reorders `slots` so that each run of `cluster_size` is compact: a k-d tree with full leaves.
void sort_by_neighbourhood(std::span<std::uint32_t> slots, std::span<const GpuBox> boxes) {
  if (slots.size() <= cluster_size) return;
  Box spread;
  for (const std::uint32_t slot : slots) spread.add(boxes[slot].centre);
  const glm::dvec3 size = spread.high - spread.low;
  const int axis = size.x >= std::max(size.y, size.z) ? 0 : size.y > size.z ? 1 : 2;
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
  indices.erase(std::unique(indices.begin(), indices.end()), indices.end());
}

}  // namespace

ObjectTable::ObjectTable(const Scene& scene, bool blended) {
  SceneState initial;
  for (const Entity& entity : scene.entities) initial.entities.push_back(entity.initial);
  entities_ = place_entities(initial);
  list_objects(scene, blended);
  form_clusters(scene);
}

void ObjectTable::list_objects(const Scene& scene, bool blended) {
  using BatchKey = std::tuple<std::uint32_t, std::uint32_t, bool, std::uint32_t>;
  std::map<BatchKey, std::vector<Source>> groups;
  for (std::uint32_t entity = 0; entity < scene.entities.size(); ++entity) {
    for (const Instance& instance : scene.entities[entity].instances) {
      const Model& model = scene.models.at(instance.model);
      for (const Part& part : model.parts) {
        const std::uint32_t material = model.meshes.at(part.mesh).material;
        if ((model.materials.at(material).alpha == Alpha::blend) != blended) continue;
        const bool mirrored = glm::determinant(glm::dmat3(part.model_from_mesh)) < 0;
        groups[{instance.model, material, mirrored, part.mesh}].push_back(
            {entity, &instance, &part});
      }
    }
  }

  slots_of_entity_.resize(scene.entities.size());
  for (const auto& [key, members] : groups) {
    const auto [model, material, mirrored, mesh] = key;
    const auto first_slot = static_cast<std::uint32_t>(sources_.size());
    for (Source source : members) {
      source.batch = static_cast<std::uint32_t>(batches_.size());
      slots_of_entity_[source.entity].push_back(static_cast<std::uint32_t>(sources_.size()));
      sources_.push_back(source);
    }
    batches_.push_back(
        {model, mesh, material, mirrored, first_slot, static_cast<std::uint32_t>(sources_.size())});
    Box& bounds = batch_bounds_.emplace_back();
    for (const Vertex& vertex : scene.models[model].meshes[mesh].vertices)
      bounds.add(vertex.position);
  }
  if (sources_.size() > max_objects) {
    throw std::length_error(fmt::format("the scene has {} objects, and the limit is {}.",
                                        sources_.size(), max_objects));
  }
  objects_.resize(sources_.size());
}

void ObjectTable::form_clusters(const Scene& scene) {
  // Things that travel are kept apart, or they would stretch the clusters of things that stand.
  std::vector<std::uint32_t> standing;
  std::vector<std::uint32_t> travelling;
  for (std::size_t entity = 0; entity < slots_of_entity_.size(); ++entity) {
    const auto& slots = slots_of_entity_[entity];
    auto& kind = !slots.empty() && has_path(scene, static_cast<std::int32_t>(entity)) ? travelling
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
  const glm::dmat4 world_from_mesh = entity.world_from_entity *
                                     matrix_of(source.instance->transform) *
                                     source.part->model_from_mesh;
  const glm::dvec4 position = world_from_mesh[3];
  objects_[slot] = {{glm::mat3x4(glm::transpose(world_from_mesh)), source.instance->tint},
                    position - glm::dvec4(glm::vec4(position))};

  const Box& bounds = batch_bounds_[source.batch];
  const glm::dvec3 half = (bounds.high - bounds.low) / 2.0;
  glm::dvec3 reach(0);
  for (int axis = 0; axis < 3; ++axis)
    reach += glm::abs(glm::dvec3(world_from_mesh[axis])) * half[axis];
  // A mesh far from its own origin is rounded by as much when the GPU places it.
  const glm::dvec3 centre = world_from_mesh * glm::dvec4(bounds.centre(), 1);
  GpuBox box = gpu_box(centre, reach + 1e-6 * glm::distance(centre, glm::dvec3(position)), slot);
  if (!entity.visible) box.reach = glm::vec3(-1);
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
  Changes changes;
  std::vector<std::uint32_t> clusters;
  for (std::size_t entity = 0; entity < entities.size(); ++entity) {
    if (entities[entity] == entities_[entity]) continue;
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
