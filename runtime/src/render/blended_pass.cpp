#include "render/blended_pass.hpp"

#include <algorithm>

namespace cupola::runtime {
namespace {

constexpr std::size_t most_sorted_indices = 300'000;
constexpr std::size_t most_sorted_objects = 256;

GpuInstance relative_to(const GpuObject& object, glm::dvec3 eye) {
  GpuInstance instance = object.instance;
  for (int axis = 0; axis < 3; ++axis) {
    float& position = instance.rows[axis].w;
    position = static_cast<float>(position - eye[axis] + object.position_low[axis]);
  }
  return instance;
}

}  // namespace

BlendedPass::BlendedPass(const Scene& scene, const Poses& poses)
    : scene_(scene),
      poses_(poses),
      table_(scene, poses, true, 0),
      buffer_(gl::make_buffer(table_.objects().size() * sizeof(GpuInstance))),
      sorted_buffer_(gl::make_buffer(
          table_.objects().empty() ? 0 : most_sorted_indices * sizeof(std::uint32_t))) {}

void BlendedPass::begin_frame(std::span<const PlacedEntity> entities, glm::dvec3 head) {
  table_.update(entities);
  far_to_near_.clear();
  for (std::uint32_t slot = 0; slot < table_.objects().size(); ++slot) {
    const GpuBox& box = table_.box_of(slot);
    if (box.reach.x >= 0)
      far_to_near_.push_back({glm::distance(glm::dvec3(box.centre), head), slot});
  }
  std::ranges::stable_sort(far_to_near_, std::greater(), &Item::range_m);
  sorted_.clear();
  for (std::size_t i = 1; i <= std::min(most_sorted_objects, far_to_near_.size()); ++i)
    sort_triangles(far_to_near_[far_to_near_.size() - i], head);
  if (!sorted_.empty()) gl::upload<std::uint32_t>(sorted_buffer_, sorted_);
}

void BlendedPass::sort_triangles(Item& item, glm::dvec3 head) {
  const Batch& batch = table_.batches()[table_.batch_of(item.slot)];
  const std::vector<std::uint32_t>& indices = scene_.models[batch.model].meshes[batch.mesh].indices;
  if (indices.size() <= 6 || sorted_.size() + indices.size() > most_sorted_indices) return;
  const std::vector<Vertex>& vertices = poses_.vertices_of(batch.model, batch.mesh);
  const glm::mat3x4 rows = relative_to(table_.objects()[item.slot], head).rows;
  triangles_.clear();
  for (std::size_t i = 0; i < indices.size(); i += 3) {
    const glm::vec3 sum = vertices[indices[i]].position + vertices[indices[i + 1]].position +
                          vertices[indices[i + 2]].position;
    triangles_.emplace_back(-glm::length(glm::vec4(sum / 3.0F, 1) * rows), i);
  }
  std::ranges::sort(triangles_);
  item.first_sorted = sorted_.size();
  for (const auto& [range, i] : triangles_)
    sorted_.insert(sorted_.end(), {indices[i], indices[i + 1], indices[i + 2]});
}

std::size_t BlendedPass::draw(glm::dvec3 eye, const IsInView& is_in_view, const GpuMeshes& meshes,
                              const GpuMaterials& materials, ParticlePass& particles) {
  instances_.clear();
  in_view_.clear();
  for (const Item& item : far_to_near_) {
    const GpuBox& box = table_.box_of(item.slot);
    if (!is_in_view({glm::dvec3(box.centre) - glm::dvec3(box.reach),
                     glm::dvec3(box.centre) + glm::dvec3(box.reach)}))
      continue;
    instances_.push_back(relative_to(table_.objects()[item.slot], eye));
    in_view_.push_back(&item);
  }
  if (!instances_.empty()) gl::upload<GpuInstance>(buffer_, instances_);

  particles.begin_tile();
  for (std::size_t first = 0, end = 0; first < in_view_.size(); first = end) {
    const Item& item = *in_view_[first];
    particles.draw_beyond(item.range_m);
    const auto joins = [&](const Item& next) {
      return !item.first_sorted && !next.first_sorted && next.range_m >= particles.next_range_m() &&
             table_.batch_of(next.slot) == table_.batch_of(item.slot);
    };
    while (++end < in_view_.size() && joins(*in_view_[end])) {
    }
    const Batch& batch = table_.batches()[table_.batch_of(item.slot)];
    const MeshRange& range = meshes.range(batch.model, batch.mesh, 0);
    meshes.bind(buffer_, item.first_sorted ? &sorted_buffer_ : nullptr);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    glDrawElementsInstancedBaseVertexBaseInstance(
        materials.bind(materials.id(batch.model, batch.material), batch.mirrored),
        static_cast<GLsizei>(range.index_count), GL_UNSIGNED_INT,
        gl::offset(item.first_sorted.value_or(range.first_index) * sizeof(std::uint32_t)),
        static_cast<GLsizei>(end - first), range.base_vertex, static_cast<GLuint>(first));
  }
  particles.draw_beyond(0);
  return instances_.size();
}

}  // namespace cupola::runtime
