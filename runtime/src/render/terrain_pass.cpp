#include "render/terrain_pass.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "render/textures.hpp"

namespace cupola::runtime {
namespace {

/// Enough for all round an eye on the ground; and as many layers as every driver allows an array.
constexpr std::size_t fewest_slots = 1400;
constexpr std::size_t most_slots = 2048;

std::size_t bytes_of(PatchShape shape) {
  const auto side = static_cast<std::size_t>(shape.texels) + 1;
  // Two textures, and the vertices both here and on the GPU.
  return 2 * sizeof(glm::u8vec4) * side * side + 2 * sizeof(PatchVertex) * shape.vertex_count();
}

}  // namespace

TerrainPass::Budget TerrainPass::budget_for(const Terrain& terrain, const Detail& detail) {
  constexpr std::array<PatchShape, 4> shapes{{{16, 48}, {16, 64}, {24, 96}, {32, 128}}};
  std::size_t choice = static_cast<std::size_t>(detail.quality) + 1;
  // Texels that are smaller than pixels would only shimmer.
  while (choice > 0 && shapes[choice - 1].texels * split_sizes * detail.pixel_angle > 0.75)
    --choice;
  const auto slots = [&] {
    return std::min(most_slots, terrain.bytes_for_patches() / bytes_of(shapes[choice]));
  };
  while (choice > 0 && slots() < fewest_slots) --choice;
  return {shapes[choice], static_cast<std::uint32_t>(slots())};
}

TerrainPass::TerrainPass(const Terrain& terrain, const Detail& detail, const std::string& defines)
    : budget_(budget_for(terrain, detail)),
      waits_(detail.waits_for_content),
      vertices_(
          gl::make_buffer(budget_.slots * budget_.shape.vertex_count() * sizeof(PatchVertex))),
      boxes_(gl::make_buffer(budget_.slots * sizeof(GpuBox))),
      placed_buffer_(gl::make_buffer(budget_.slots * sizeof(Placed))),
      command_buffer_(gl::make_buffer(budget_.slots * sizeof(DrawCommand))),
      colours_(gl::make_texture_array(GL_RGBA8, budget_.shape.texels + 1,
                                      static_cast<int>(budget_.slots))),
      normals_(gl::make_texture_array(GL_RGBA8, budget_.shape.texels + 1,
                                      static_cast<int>(budget_.slots))),
      waves_(make_wave_texture()),
      cull_(cull_program("cull_patches.comp")),
      memory_(budget_.slots),
      quadtree_(terrain, budget_.shape, budget_.slots,
                [this](const Patch& patch, std::uint32_t slot) { upload(patch, slot); }) {
  for (const Wetness wetness : {Wetness::land, Wetness::shore, Wetness::sea}) {
    programs_[static_cast<std::size_t>(wetness)] = gl::make_program(
        {"terrain.vert", "terrain.frag"},
        defines + fmt::format("#define LAND {:d}\n#define SEA {:d}\n#define TEXELS {}.0\n#define "
                              "MORPH_START {:f}\n#define MORPH_END {:f}\n",
                              wetness != Wetness::sea, wetness != Wetness::land,
                              budget_.shape.texels, morph_start_sizes, morph_end_sizes));
  }
  glVertexArrayElementBuffer(layout_.name(), index_buffer_.name());
  glVertexArrayVertexBuffer(layout_.name(), 0, vertices_.name(), 0, sizeof(PatchVertex));
  glVertexArrayVertexBuffer(layout_.name(), 1, placed_buffer_.name(), 0, sizeof(Placed));
  glVertexArrayBindingDivisor(layout_.name(), 1, 1);
  gl::float_attribute(layout_, 0, 0, 3, offsetof(PatchVertex, position));
  gl::float_attribute(layout_, 1, 0, 3, offsetof(PatchVertex, to_parent));
  gl::float_attribute(layout_, 2, 0, 3, offsetof(PatchVertex, uv));
  gl::float_attribute(layout_, 3, 1, 4, offsetof(Placed, centre_size));
  gl::float_attribute(layout_, 4, 1, 4, offsetof(Placed, layers));
}

void TerrainPass::upload(const Patch& patch, std::uint32_t slot) {
  gl::upload<PatchVertex>(vertices_, patch.vertices, slot * patch.vertices.size());
  const GpuBox box =
      gpu_box(patch.bounds.centre(), patch.bounds.high - patch.bounds.centre(), slot);
  gl::upload(boxes_, std::span(&box, 1), slot);
  const int side = budget_.shape.texels + 1;
  for (const auto& [texture, texels] :
       {std::pair(&colours_, &patch.colours), {&normals_, &patch.normals}})
    glTextureSubImage3D(texture->name(), 0, 0, 0, static_cast<GLint>(slot), side, side, 1, GL_RGBA,
                        GL_UNSIGNED_BYTE, texels->data());
}

void TerrainPass::begin_frame(glm::dvec3 head) {
  quadtree_.begin_frame(head, ++frames_ > 1 && !waits_);
  gl::zero(tally_);
}

void TerrainPass::begin_tile(const display::TileView& tile, glm::dvec3 eye, glm::dvec3 forward,
                             const IsInView& is_in_view) {
  // A show does not open on a bare globe.
  auto [leaves, complete] = quadtree_.select(is_in_view, waits_ || frames_ == 1);
  // Skirts are costly to hide, and only a stand-in leaves a gap that needs more than a sliver.
  for (const gl::Program& program : programs_)
    glProgramUniform1f(program.name(), 0, complete ? 0.01F : 1);
  std::ranges::stable_sort(
      leaves, {}, [](const auto* leaf) { return std::pair(leaf->patch.wetness, leaf->nearest_m); });
  placed_.clear();
  commands_.clear();
  counts_ = {};
  for (const Quadtree::Resident* leaf : leaves) {
    const Patch& patch = leaf->patch;
    commands_.push_back({static_cast<std::uint32_t>(indices_.size()), 1, 0,
                         static_cast<std::int32_t>(leaf->slot * patch.vertices.size()),
                         static_cast<std::uint32_t>(placed_.size()), leaf->slot});
    placed_.push_back({{patch.centre - eye, patch.key.size_m()},
                       {leaf->slot, leaf->parent_slot, patch.key.x % 2, patch.key.y % 2}});
    ++counts_[static_cast<std::size_t>(patch.wetness)];
  }
  gl::upload<Placed>(placed_buffer_, placed_);
  gl::upload<DrawCommand>(command_buffer_, commands_);
  memory_.begin_tile(tile, eye, forward);
}

void TerrainPass::draw(Pick pick, GLuint pyramid) {
  if (commands_.empty()) return;
  const auto count = static_cast<GLuint>(commands_.size());
  glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, boxes_.name());
  glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 6, command_buffer_.name());
  glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 7, tally_.name());
  memory_.use(cull_, pick, count, pyramid);
  glDispatchCompute(count / 64 + 1, 1, 1);
  glMemoryBarrier(GL_COMMAND_BARRIER_BIT | GL_SHADER_STORAGE_BARRIER_BIT |
                  GL_BUFFER_UPDATE_BARRIER_BIT);

  const std::array textures{colours_.name(), normals_.name(), waves_.name()};
  glBindTextures(0, textures.size(), textures.data());
  glBindSamplers(0, textures.size(), nullptr);
  glBindVertexArray(layout_.name());
  glBindBuffer(GL_DRAW_INDIRECT_BUFFER, command_buffer_.name());
  glFrontFace(GL_CCW);
  glEnable(GL_CULL_FACE);
  // A tenth of a pixel back, so that what is laid on it wins at any range and angle.
  glEnable(GL_POLYGON_OFFSET_FILL);
  glPolygonOffset(-0.1F, -8);
  for (std::size_t kind = 0, first = 0; kind < programs_.size();
       first += static_cast<std::size_t>(counts_[kind++])) {
    if (counts_[kind] == 0) continue;
    glUseProgram(programs_[kind].name());
    glMultiDrawElementsIndirect(GL_TRIANGLES, GL_UNSIGNED_SHORT,
                                gl::offset(first * sizeof(DrawCommand)), counts_[kind],
                                sizeof(DrawCommand));
  }
  glDisable(GL_POLYGON_OFFSET_FILL);
}

std::size_t TerrainPass::patches_drawn() const { return read_tally(tally_); }

}  // namespace cupola::runtime
