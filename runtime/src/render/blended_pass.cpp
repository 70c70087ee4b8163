#include "render/blended_pass.hpp"

#include <algorithm>

namespace cupola::runtime {
namespace {

constexpr std::size_t most_sorted_indices = 300'000;
constexpr std::size_t most_sorted_objects = 256;

}  // namespace

BlendedPass::BlendedPass(const Scene& scene, const Poses& poses)
    : scene_(scene),
      poses_(poses),
      table_(scene, poses, true, 0),
      sorted_buffer_(gl::make_buffer(most_sorted_indices * sizeof(std::uint32_t))) {}

void BlendedPass::begin_frame(std::span<const PlacedEntity> entities, std::span<const Piece> actors,
                              glm::dvec3 head) {
  table_.update(entities);
  pieces_.assign(actors.begin(), actors.end());
  for (std::uint32_t slot = 0; slot < table_.objects().size(); ++slot) {
    const GpuBox& box = table_.box_of(slot);
    if (box.reach.x < 0) continue;
    const Batch& batch = table_.batches()[table_.batch_of(slot)];
    const glm::dvec3 centre = box.centre;
    pieces_.push_back({batch.model,
                       batch.mesh,
                       0,
                       batch.mirrored,
                       1,
                       table_.objects()[slot],
                       {centre - glm::dvec3(box.reach), centre + glm::dvec3(box.reach)}});
  }
  far_to_near_.clear();
  for (const Piece& piece : pieces_)
    far_to_near_.push_back({glm::distance(piece.bounds.centre(), head), &piece});
  std::ranges::stable_sort(far_to_near_, std::greater(), &Item::range_m);
  sorted_.clear();
  for (std::size_t i = 1; i <= std::min(most_sorted_objects, far_to_near_.size()); ++i)
    sort_triangles(far_to_near_[far_to_near_.size() - i], head);
  if (!sorted_.empty()) gl::upload<std::uint32_t>(sorted_buffer_, sorted_);
}

void BlendedPass::sort_triangles(Item& item, glm::dvec3 head) {
  const Piece& piece = *item.piece;
  const std::vector<std::uint32_t>& indices = scene_.models[piece.model].meshes[piece.mesh].indices;
  if (indices.size() <= 6 || sorted_.size() + indices.size() > most_sorted_indices) return;
  const std::vector<Vertex>& vertices = poses_.vertices_of(piece.model, piece.mesh);
  const glm::mat3x4 rows = piece.seen_from(head).rows;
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
    if (!is_in_view(item.piece->bounds)) continue;
    instances_.push_back(item.piece->seen_from(eye));
    in_view_.push_back(&item);
  }
  buffer_.fill(instances_);

  particles.begin_tile();
  for (std::size_t first = 0, end = 0; first < in_view_.size(); first = end) {
    const Item& item = *in_view_[first];
    particles.draw_beyond(item.range_m);
    const auto joins = [&](const Item& next) {
      return !item.first_sorted && !next.first_sorted && next.range_m >= particles.next_range_m() &&
             next.piece->batch() == item.piece->batch();
    };
    end = first + 1;
    while (end < in_view_.size() && joins(*in_view_[end])) ++end;
    const Piece& piece = *item.piece;
    MeshRange range = meshes.range(piece.model, piece.mesh, 0);
    range.first_index = static_cast<std::uint32_t>(item.first_sorted.value_or(range.first_index));
    meshes.bind(buffer_.buffer(), item.first_sorted ? &sorted_buffer_ : nullptr);
    glBlendColor(0, 0, 0, piece.fade);
    piece.fade < 1 ? glBlendFunc(GL_CONSTANT_ALPHA, GL_ONE_MINUS_CONSTANT_ALPHA)
                   : glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    const std::uint32_t material = scene_.models[piece.model].meshes[piece.mesh].material;
    draw_instances(materials.bind(materials.id(piece.model, material), piece.mirrored), range,
                   first, end);
  }
  particles.draw_beyond(0);
  return instances_.size();
}

}  // namespace cupola::runtime
