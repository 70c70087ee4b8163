#include "render/culler.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>

#include <fmt/core.h>

#include "render/depth_pyramid.hpp"

namespace cupola::runtime {
namespace {

constexpr GLuint group_size = 64;
/// The counters that come before the bits in shaders/picked.glsl.
constexpr std::size_t counter_words = 128 + 4096;
static_assert(max_objects < std::size_t{4096} * 1024);

/// Beyond these the last frame is no guide to this one. They affect only speed.
constexpr double cut_distance_m = 30;
constexpr double cut_cosine = 0.9;
/// After a cut, objects this large for their range are drawn first, to hide the rest.
constexpr float occluder_size = 0.06F;

enum Uniform : GLint { pick_at, cluster_count_at, tick_at, large_at, tile_size_at };

GLuint word_count(const ObjectTable& table) {
  return static_cast<GLuint>(table.objects().size() / 32 + 1);
}

GLuint groups_for(GLuint threads) { return (threads + group_size - 1) / group_size; }

/// Uploads the changed entries, bridging short gaps to save calls.
template <typename T>
void upload_changes(const gl::Buffer& buffer, std::span<const T> all,
                    const std::vector<std::uint32_t>& changed) {
  constexpr std::uint32_t longest_gap = 64;
  for (std::size_t first = 0, end = 0; first < changed.size(); first = end) {
    end = first + 1;
    while (end < changed.size() && changed[end] - changed[end - 1] <= longest_gap) ++end;
    gl::upload(buffer, all.subspan(changed[first], changed[end - 1] - changed[first] + 1),
               changed[first]);
  }
}

}  // namespace

gl::Program cull_program(std::string_view file) {
  return gl::make_program({file}, fmt::format("#define PYRAMID_BASE {}\n", DepthPyramid::base));
}

std::size_t read_tally(const gl::Buffer& tally) {
  GLuint count = 0;
  glGetNamedBufferSubData(tally.name(), 0, sizeof(count), &count);
  return count;
}

void TileMemory::begin_tile(const display::TileView& tile, glm::dvec3 eye, glm::dvec3 forward) {
  history_ = &histories_[tile.id];
  if (history_->stamps.name() == 0) history_->stamps = gl::make_buffer(boxes_ * sizeof(GLuint));
  history_->cut = glm::distance(eye, history_->eye) > cut_distance_m ||
                  glm::dot(forward, history_->forward) < cut_cosine;
  history_->eye = eye;
  history_->forward = forward;
  history_->size = tile.size;
  // After a cut, skipping a tick forgets what was seen.
  history_->tick += history_->cut ? 4 : 2;
}

void TileMemory::use(const gl::Program& program, Pick pick, GLuint count, GLuint pyramid) const {
  glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 1, history_->stamps.name());
  glBindSampler(0, 0);
  glBindTextureUnit(0, pyramid);
  glUseProgram(program.name());
  glUniform1ui(pick_at, static_cast<GLuint>(pick));
  glUniform1ui(cluster_count_at, count);
  glUniform1ui(tick_at, history_->tick);
  glUniform1f(large_at, history_->cut ? occluder_size : 1e30F);
  glUniform2i(tile_size_at, history_->size.x, history_->size.y);
}

Culler::Culler(const ObjectTable& table, const GpuMeshes& meshes)
    : table_(table),
      cull_clusters_(cull_program("cull_clusters.comp")),
      cull_objects_(cull_program("cull_objects.comp")),
      gather_(gl::make_program({"gather.comp"})),
      memory_(table.boxes().size()) {
  GLint64 most_bytes = 0;
  glGetInteger64v(GL_MAX_SHADER_STORAGE_BLOCK_SIZE, &most_bytes);
  if (const auto most = static_cast<std::size_t>(most_bytes) / sizeof(GpuObject);
      table.objects().size() > most) {
    throw std::runtime_error(
        fmt::format("the scene has {} objects, and this OpenGL driver can hold {}.",
                    table.objects().size(), most));
  }
  boxes_ = gl::make_buffer(table.boxes());
  survivors_ = gl::make_buffer((3 + table.cluster_count()) * sizeof(GLuint));
  picked_ = gl::make_buffer((counter_words + word_count(table)) * sizeof(GLuint));
  objects_ = gl::make_buffer(table.objects());
  instances_ = gl::make_buffer(table.objects().size() * sizeof(GpuInstance));
  tally_ = gl::make_buffer(sizeof(GLuint));

  std::vector<DrawCommand> commands;
  for (const Batch& batch : table.batches()) {
    const MeshRange& range = meshes.range(batch.model, batch.mesh, batch.level);
    commands.push_back({range.index_count, 0, range.first_index, range.base_vertex, 0,
                        batch.first_slot, batch.end_slot});
  }
  commands_ = gl::make_buffer<DrawCommand>(commands);
  glProgramUniform1ui(gather_.name(), 0, word_count(table));
  glProgramUniform1ui(gather_.name(), 1, static_cast<GLuint>(commands.size()));
}

void Culler::begin_frame(const ObjectTable::Changes& changes) {
  upload_changes(objects_, table_.objects(), changes.objects);
  upload_changes(boxes_, table_.boxes(), changes.boxes);
}

void Culler::pick(Pick pick, GLuint pyramid) {
  constexpr std::array<GLuint, 3> no_groups{0, 1, 1};
  gl::upload<GLuint>(survivors_, no_groups);
  gl::zero(picked_);
  const std::array buffers{boxes_.name(),   GLuint{0},         survivors_.name(), picked_.name(),
                           objects_.name(), instances_.name(), commands_.name(),  tally_.name()};
  glBindBuffersBase(GL_SHADER_STORAGE_BUFFER, 0, buffers.size(), buffers.data());

  memory_.use(cull_clusters_, pick, table_.cluster_count(), pyramid);
  glDispatchCompute(groups_for(table_.cluster_count()), 1, 1);
  glMemoryBarrier(GL_SHADER_STORAGE_BARRIER_BIT | GL_COMMAND_BARRIER_BIT);

  memory_.use(cull_objects_, pick, table_.cluster_count(), pyramid);
  glBindBuffer(GL_DISPATCH_INDIRECT_BUFFER, survivors_.name());
  glDispatchComputeIndirect(0);
  glMemoryBarrier(GL_SHADER_STORAGE_BARRIER_BIT);

  glUseProgram(gather_.name());
  const auto batch_count = static_cast<GLuint>(table_.batches().size());
  glDispatchCompute(groups_for(std::max(word_count(table_), batch_count)), 1, 1);
  glMemoryBarrier(GL_COMMAND_BARRIER_BIT | GL_VERTEX_ATTRIB_ARRAY_BARRIER_BIT |
                  GL_SHADER_STORAGE_BARRIER_BIT | GL_BUFFER_UPDATE_BARRIER_BIT);
}

std::size_t Culler::objects_picked() const { return read_tally(tally_); }

}  // namespace cupola::runtime
