#include "render/actor_pass.hpp"

#include <algorithm>

namespace cupola::runtime {

GpuInstance Piece::seen_from(glm::dvec3 eye) const {
  GpuInstance instance = object.instance;
  for (int axis = 0; axis < 3; ++axis) {
    float& position = instance.rows[axis].w;
    position = static_cast<float>(position - eye[axis] + object.position_low[axis]);
  }
  return instance;
}

void InstanceBuffer::fill(std::span<const GpuInstance> instances) {
  if (instances.size() > capacity_) {
    capacity_ = 2 * instances.size();
    buffer_ = gl::make_buffer(capacity_ * sizeof(GpuInstance));
  }
  if (!instances.empty()) gl::upload(buffer_, instances);
}

void ActorPass::begin_frame(std::span<const Actor> actors, glm::dvec3 head) {
  std::erase_if(bounds_, [&](const auto& entry) { return poses_.shapes().contains(entry.first); });
  opaque_.clear();
  translucent_.clear();
  for (const Actor& actor : actors) {
    // Two who sit in one place would see each other's head from within.
    const bool in_the_way = actor.kind == head_kind &&
                            (!shows_heads_ || glm::distance(actor.transform.pose.position, head) <
                                                  0.3 * actor.transform.scale.x);
    if (actor.opacity <= 0 || in_the_way) continue;
    for (const ActorMesh& placed : meshes_of(scene_, actor)) add(actor, placed, head);
  }
  std::ranges::stable_sort(opaque_, {}, &Piece::batch);
}

const Box& ActorPass::bounds_of(std::uint32_t model, std::uint32_t mesh) {
  const auto [entry, added] = bounds_.try_emplace({model, mesh});
  if (added) entry->second = poses_.bounds_of(model, mesh);
  return entry->second;
}

void ActorPass::add(const Actor& actor, const ActorMesh& placed, glm::dvec3 head) {
  const Model& model = scene_.models[placed.model];
  const Mesh& mesh = model.meshes[placed.mesh];
  const glm::dmat4& matrix = placed.world_from_mesh;
  const bool blends = model.materials[mesh.material].alpha == Alpha::blend;
  const auto opacity = static_cast<float>(actor.opacity);
  Piece piece{.model = placed.model,
              .mesh = placed.mesh,
              .mirrored = glm::determinant(glm::dmat3(matrix)) < 0,
              .fade = blends ? 1 : opacity,
              .object = gpu_object(matrix, {1, 1, 1, blends ? opacity : 1}),
              .bounds = transformed(bounds_of(placed.model, placed.mesh), matrix)};
  if (blends || opacity < 1) return translucent_.push_back(piece);
  const double range_m = glm::distance(head, glm::clamp(head, piece.bounds.low, piece.bounds.high));
  const double scale = largest_scale(matrix);
  while (piece.level < mesh.levels.size() &&
         mesh.levels[piece.level].error * scale < tolerance_rad_ * range_m)
    ++piece.level;
  opaque_.push_back(piece);
}

std::size_t ActorPass::draw(glm::dvec3 eye, const IsInView& is_in_view, const GpuMeshes& meshes,
                            const Bind& bind) {
  in_view_.clear();
  instances_.clear();
  for (const Piece& piece : opaque_) {
    if (!is_in_view(piece.bounds)) continue;
    in_view_.push_back(&piece);
    instances_.push_back(piece.seen_from(eye));
  }
  if (instances_.empty()) return 0;
  buffer_.fill(instances_);
  meshes.bind(buffer_.buffer());
  for (std::size_t first = 0, end = 0; first < in_view_.size(); first = end) {
    const Piece& piece = *in_view_[first];
    while (end < in_view_.size() && in_view_[end]->batch() == piece.batch()) ++end;
    const MeshRange& range = meshes.range(piece.model, piece.mesh, piece.level);
    if (const GLenum primitive = bind(
            piece.model, scene_.models[piece.model].meshes[piece.mesh].material, piece.mirrored))
      draw_instances(primitive, range, first, end);
  }
  return instances_.size();
}

}  // namespace cupola::runtime
