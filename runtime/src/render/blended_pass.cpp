#include "render/blended_pass.hpp"

#include <algorithm>

namespace cupola::runtime {
namespace {

bool in_frustum(const GpuBox& box, glm::dvec3 eye, double slack_m,
                const glm::dmat3& image_from_world) {
  const glm::dmat3 rows = glm::transpose(image_from_world);
  const glm::dvec3 centre = glm::dvec3(box.centre) - eye;
  return std::ranges::all_of(
      std::array{rows[2] - rows[0], rows[2] + rows[0], rows[2] - rows[1], rows[2] + rows[1]},
      [&](glm::dvec3 inward) {
        return glm::dot(centre, inward) +
                   glm::dot(glm::dvec3(box.reach) + slack_m, glm::abs(inward)) >=
               0;
      });
}

GpuInstance relative_to(const GpuObject& object, glm::dvec3 eye) {
  GpuInstance instance = object.instance;
  for (int axis = 0; axis < 3; ++axis) {
    float& position = instance.rows[axis].w;
    position = static_cast<float>(position - eye[axis] + object.position_low[axis]);
  }
  return instance;
}

}  // namespace

BlendedPass::BlendedPass(const Scene& scene)
    : table_(scene, true),
      buffer_(gl::make_buffer(table_.objects().size() * sizeof(GpuInstance))) {}

void BlendedPass::begin_frame(std::span<const PlacedEntity> entities, glm::dvec3 head) {
  table_.update(entities);
  far_to_near_.clear();
  for (std::uint32_t slot = 0; slot < table_.objects().size(); ++slot) {
    const GpuBox& box = table_.box_of(slot);
    if (box.reach.x >= 0)
      far_to_near_.emplace_back(-glm::distance(glm::dvec3(box.centre), head), slot);
  }
  std::ranges::sort(far_to_near_);
}

std::size_t BlendedPass::draw(glm::dvec3 eye, double slack_m, const glm::dmat3* image_from_world,
                              const GpuMeshes& meshes, const GpuMaterials& materials) {
  instances_.clear();
  batches_.clear();
  for (const auto& [range, slot] : far_to_near_) {
    if (image_from_world != nullptr &&
        !in_frustum(table_.box_of(slot), eye, slack_m, *image_from_world))
      continue;
    instances_.push_back(relative_to(table_.objects()[slot], eye));
    batches_.push_back(table_.batch_of(slot));
  }
  if (instances_.empty()) return 0;

  gl::upload<GpuInstance>(buffer_, instances_);
  meshes.bind(buffer_);
  glEnable(GL_BLEND);
  glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
  glDepthMask(GL_FALSE);
  for (std::size_t first = 0, end = 0; first < batches_.size(); first = end) {
    while (end < batches_.size() && batches_[end] == batches_[first]) ++end;
    const Batch& batch = table_.batches()[batches_[first]];
    const MeshRange& range = meshes.range(batch.model, batch.mesh);
    const GLenum primitive =
        materials.bind(materials.id(batch.model, batch.material), batch.mirrored);
    glDrawElementsInstancedBaseVertexBaseInstance(
        primitive, static_cast<GLsizei>(range.index_count), GL_UNSIGNED_INT,
        gl::offset(range.first_index * sizeof(std::uint32_t)), static_cast<GLsizei>(end - first),
        range.base_vertex, static_cast<GLuint>(first));
  }
  glDisable(GL_BLEND);
  return instances_.size();
}

}  // namespace cupola::runtime
