#include "cupola/runtime/renderer.hpp"

#include <algorithm>
#include <cmath>

#include "render/blended_pass.hpp"
#include "render/culler.hpp"
#include "render/depth_pyramid.hpp"
#include "render/gpu_materials.hpp"
#include "render/gpu_meshes.hpp"
#include "render/view_block.hpp"

namespace cupola::runtime {
namespace {

/// Consecutive batches that one call draws.
struct Run {
  std::uint32_t material = 0;
  bool mirrored = false;
  std::size_t first_batch = 0;
  GLsizei batch_count = 0;
};

std::vector<Run> runs_of(const ObjectTable& table, const GpuMaterials& materials) {
  std::vector<Run> runs;
  for (std::size_t i = 0; i < table.batches().size(); ++i) {
    const Batch& batch = table.batches()[i];
    const std::uint32_t material = materials.id(batch.model, batch.material);
    if (runs.empty() || runs.back().material != material ||
        runs.back().mirrored != batch.mirrored) {
      runs.push_back({material, batch.mirrored, i});
    }
    ++runs.back().batch_count;
  }
  return runs;
}

/// `frustum` and `ring` are in the world frame.
ViewBlock view_block(const display::Frustum& frustum, glm::dvec3 ring,
                     const Environment& environment) {
  const glm::vec3 eye_high = frustum.eye;
  const double fog = environment.visibility_m > 0 ? std::log(20.0) / environment.visibility_m : 0;
  return {.clip_from_world = display::clip_from_room(frustum, near_m),
          .world_from_image = glm::mat3(glm::inverse(display::image_from_room(frustum))),
          .eye_high = eye_high,
          .near = static_cast<float>(near_m),
          .eye_low = frustum.eye - glm::dvec3(eye_high),
          .fog_per_metre = static_cast<float>(fog),
          .toward_sun = {environment.toward_sun, 0},
          .sun = {environment.sun, 0},
          .zenith = {environment.zenith, 0},
          .horizon = {environment.horizon, 0},
          .ground = {environment.ground, 0},
          .ring = {ring, 0}};
}

}  // namespace

struct Renderer::Parts {
  Parts(const Scene& scene, Culling mode)
      : environment(scene.environment),
        culling(mode),
        meshes(scene),
        materials(scene),
        opaque(scene, false),
        blended(scene) {}

  const Environment& environment;
  Culling culling;
  GpuMeshes meshes;
  GpuMaterials materials;
  ObjectTable opaque;
  BlendedPass blended;
  std::vector<Run> runs = runs_of(opaque, materials);
  Culler culler{opaque, meshes};
  DepthPyramid pyramid;
  gl::Buffer view = gl::make_buffer(sizeof(ViewBlock));
  gl::Program sky = gl::make_program({"sky.vert", "sky.frag"});
  gl::VertexArray no_attributes = gl::make_vertex_array();
  Viewer viewer;
  std::size_t blended_drawn = 0;

  void draw_picked(Pick pick) {
    culler.pick(pick, pyramid.texture());
    meshes.bind(culler.instances());
    glBindBuffer(GL_DRAW_INDIRECT_BUFFER, culler.commands().name());
    for (const Run& run : runs) {
      glMultiDrawElementsIndirect(materials.bind(run.material, run.mirrored), GL_UNSIGNED_INT,
                                  gl::offset(run.first_batch * sizeof(DrawCommand)),
                                  run.batch_count, sizeof(DrawCommand));
    }
  }

  void draw_opaque(const display::TileView& tile) {
    if (culling != Culling::occlusion) {
      return draw_picked(culling == Culling::none ? Pick::all : Pick::in_frustum);
    }
    // Whatever the first pass draws, the second draws all that can still show. So a poor guess
    // costs time and never changes the picture.
    draw_picked(Pick::seen_last_frame);
    pyramid.build(tile);
    draw_picked(Pick::newly_seen);
  }

  void draw_sky(glm::ivec2 size) const {
    constexpr int level = 4;
    constexpr int cell_size = DepthPyramid::base << level;
    const bool has_pyramid =
        culling == Culling::occlusion && !runs.empty() && level < DepthPyramid::level_count(size);
    const glm::ivec2 cells = has_pyramid ? (size + cell_size - 1) / cell_size : glm::ivec2(1);
    glDisable(GL_CULL_FACE);
    glDepthMask(GL_FALSE);
    glUseProgram(sky.name());
    glUniform2i(0, size.x, size.y);
    glUniform1i(1, has_pyramid ? cell_size : std::max(size.x, size.y));
    glUniform1i(2, has_pyramid ? level : -1);
    glBindSampler(0, 0);
    glBindTextureUnit(0, pyramid.texture());
    glBindVertexArray(no_attributes.name());
    glDrawArrays(GL_TRIANGLES, 0, 6 * cells.x * cells.y);
  }
};

Renderer::Renderer(const Scene& scene, Culling culling)
    : parts_(std::make_unique<Parts>(scene, culling)) {}

Renderer::~Renderer() = default;

void Renderer::begin_frame(const SceneState& state) {
  const std::vector<PlacedEntity> entities = place_entities(state);
  parts_->viewer = state.viewer;
  parts_->culler.begin_frame(parts_->opaque.update(entities));
  parts_->blended.begin_frame(entities, in_world(state.viewer, state.viewer.head.pose.position));
  parts_->blended_drawn = 0;
}

void Renderer::draw(const display::TileView& tile) {
  Parts& p = *parts_;
  display::Frustum frustum = tile.frustum;
  frustum.eye = in_world(p.viewer, frustum.eye);
  frustum.room_from_view = glm::mat3_cast(p.viewer.room.rotation) * frustum.room_from_view;
  const glm::dvec3 ring = p.viewer.room.rotation * tile.ring * p.viewer.room_scale;
  p.materials.set_omnidirectional(ring != glm::dvec3(0));
  const ViewBlock block = view_block(frustum, ring, p.environment);
  gl::upload(p.view, std::span(&block, 1));
  glBindBufferBase(GL_UNIFORM_BUFFER, 0, p.view.name());

  glEnable(GL_DEPTH_TEST);
  glDepthFunc(GL_GEQUAL);
  if (!p.runs.empty()) {
    p.culler.begin_tile(tile, frustum.eye, -frustum.room_from_view[2]);
    p.draw_opaque(tile);
  }
  p.draw_sky(tile.size);
  const glm::dmat3 image = display::image_from_room(frustum);
  p.blended_drawn +=
      p.blended.draw(frustum.eye, glm::length(ring), p.culling == Culling::none ? nullptr : &image,
                     p.meshes, p.materials);
}

std::size_t Renderer::objects_drawn() const {
  return parts_->culler.objects_picked() + parts_->blended_drawn;
}

}  // namespace cupola::runtime
