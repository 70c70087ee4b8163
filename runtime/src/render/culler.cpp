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

gl::Program cull_program(std::string_view file) {
  return gl::make_program({file}, fmt::format("#define PYRAMID_BASE {}\n", DepthPyramid::base));
}

/// Uploads the changed entries, bridging short gaps to save calls.
template <typename T>
void upload_changes(const gl::Buffer& buffer, std::span<const T> all,
                    const std::vector<std::uint32_t>& changed) {
  constexpr std::uint32_t longest_gap = 64;
  for (std::size_t first = 0, end = 0; first < changed.size(); first = end) {
    while (++end < changed.size() && changed[end] - changed[end - 1] <= longest_gap) {
    }
    gl::upload(buffer, all.subspan(changed[first], changed[end - 1] - changed[first] + 1),
               changed[first]);
  }
}

}  // namespace

Culler::Culler(const ObjectTable& table, const GpuMeshes& meshes)
    : table_(table),
      cull_clusters_(cull_program("cull_clusters.comp")),
      cull_objects_(cull_program("cull_objects.comp")),
      gather_(gl::make_program({"gather.comp"})) {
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
    const MeshRange& range = meshes.range(batch.model, batch.mesh);
    commands.push_back({range.index_count, 0, range.first_index, range.base_vertex, 0,
                        batch.first_slot, batch.end_slot});
  }
  commands_ = gl::make_buffer<DrawCommand>(commands);
  for (const gl::Program* program : {&cull_clusters_, &cull_objects_}) {
    glProgramUniform1ui(program->name(), cluster_count_at, table.cluster_count());
  }
  glProgramUniform1ui(gather_.name(), 0, word_count(table));
  glProgramUniform1ui(gather_.name(), 1, static_cast<GLuint>(commands.size()));
}

void Culler::begin_frame(const ObjectTable::Changes& changes) {
  upload_changes(objects_, table_.objects(), changes.objects);
  upload_changes(boxes_, table_.boxes(), changes.boxes);
  gl::zero(tally_);
}

void Culler::begin_tile(const display::TileView& tile, glm::dvec3 eye, glm::dvec3 forward) {
  history_ = &histories_[tile.id];
  if (history_->stamps.name() == 0) {
    history_->stamps = gl::make_buffer(table_.boxes().size() * sizeof(GLuint));
  }
  const bool cut = glm::distance(eye, history_->eye) > cut_distance_m ||
                   glm::dot(forward, history_->forward) < cut_cosine;
  history_->eye = eye;
  history_->forward = forward;
  // After a cut, skipping a tick forgets what was seen.
  history_->tick += cut ? 4 : 2;
  for (const gl::Program* program : {&cull_clusters_, &cull_objects_}) {
    glProgramUniform1ui(program->name(), tick_at, history_->tick);
    glProgramUniform1f(program->name(), large_at, cut ? occluder_size : 1e30F);
    glProgramUniform2i(program->name(), tile_size_at, tile.size.x, tile.size.y);
  }
}

void Culler::pick(Pick pick, GLuint pyramid) {
  constexpr std::array<GLuint, 3> no_groups{0, 1, 1};
  gl::upload<GLuint>(survivors_, no_groups);
  gl::zero(picked_);
  const std::array buffers{
      boxes_.name(),   history_->stamps.name(), survivors_.name(), picked_.name(),
      objects_.name(), instances_.name(),       commands_.name(),  tally_.name()};
  glBindBuffersBase(GL_SHADER_STORAGE_BUFFER, 0, buffers.size(), buffers.data());
  glBindSampler(0, 0);
  glBindTextureUnit(0, pyramid);

  glUseProgram(cull_clusters_.name());
  glUniform1ui(pick_at, static_cast<GLuint>(pick));
  glDispatchCompute(groups_for(table_.cluster_count()), 1, 1);
  glMemoryBarrier(GL_SHADER_STORAGE_BARRIER_BIT | GL_COMMAND_BARRIER_BIT);

  glUseProgram(cull_objects_.name());
  glUniform1ui(pick_at, static_cast<GLuint>(pick));
  glBindBuffer(GL_DISPATCH_INDIRECT_BUFFER, survivors_.name());
  glDispatchComputeIndirect(0);
  glMemoryBarrier(GL_SHADER_STORAGE_BARRIER_BIT);

  glUseProgram(gather_.name());
  const auto batch_count = static_cast<GLuint>(table_.batches().size());
  glDispatchCompute(groups_for(std::max(word_count(table_), batch_count)), 1, 1);
  glMemoryBarrier(GL_COMMAND_BARRIER_BIT | GL_VERTEX_ATTRIB_ARRAY_BARRIER_BIT |
                  GL_SHADER_STORAGE_BARRIER_BIT | GL_BUFFER_UPDATE_BARRIER_BIT);
}

std::size_t Culler::objects_picked() const {
  GLuint count = 0;
  glGetNamedBufferSubData(tally_.name(), 0, sizeof(count), &count);
  return count;
}

}  // namespace cupola::runtime
