#include "cupola/runtime/renderer.hpp"

#include <algorithm>
#include <array>
#include <optional>

#include "application/guest_pass.hpp"
#include "render/actor_pass.hpp"
#include "render/blended_pass.hpp"
#include "render/culler.hpp"
#include "render/depth_pyramid.hpp"
#include "render/gpu_materials.hpp"
#include "render/gpu_meshes.hpp"
#include "render/layer_pass.hpp"
#include "render/light_point_pass.hpp"
#include "render/lighting.hpp"
#include "render/star_pass.hpp"
#include "render/terrain_pass.hpp"

namespace cupola::runtime {
namespace {

constexpr double farthest_caster_m = 3000;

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

/// `frustum` is in the world frame, and points may be drawn up to `slack_m` from their places.
IsInView within(const display::Frustum& frustum, double slack_m) {
  const glm::dmat3 rows = glm::transpose(display::image_from_room(frustum));
  const std::array sides{rows[2] - rows[0], rows[2] + rows[0], rows[2] - rows[1],
                         rows[2] + rows[1]};
  return [=, eye = frustum.eye](const Box& box) {
    return std::ranges::all_of(sides, [&](glm::dvec3 inward) {
      return glm::dot(box.centre() - eye, inward) +
                 glm::dot(box.high - box.centre() + slack_m, glm::abs(inward)) >=
             0;
    });
  };
}

/// How far a coarser level of a model may stray: two pixels, one or a half, by quality.
double tolerance_rad(const Detail& detail) {
  return detail.pixel_angle * 2 / (1 << static_cast<int>(detail.quality));
}

}  // namespace

struct Renderer::Parts {
  Parts(const Scene& scene, Culling mode, const Detail& detail)
      : culling(mode),
        has_world(scene.has_world),
        pixel_angle(detail.pixel_angle),
        layers(scene, detail),
        lighting(scene, detail),
        poses(scene),
        meshes(scene),
        materials(scene, lighting.defines()),
        opaque(scene, poses, false, tolerance_rad(detail)),
        actors(scene, poses, tolerance_rad(detail), detail.shows_heads),
        blended(scene, poses),
        particles(scene, detail, lighting.defines()) {
    if (scene.earth) stars.emplace(lighting.defines());
    if (scene.terrain) terrain.emplace(*scene.terrain, detail, lighting.defines());
    if (!scene.lights.empty() ||
        std::ranges::any_of(scene.kinds, [](const Kind& kind) { return !kind.lights.empty(); }))
      light_points.emplace(scene, lighting.defines());
    if (detail.application.prepare) guest.emplace(detail.application);
  }

  Culling culling;
  bool has_world;
  double pixel_angle;
  double sharpness = 1;
  Profiler* profiler = nullptr;
  LayerPass layers;
  Lighting lighting;
  Poses poses;
  GpuMeshes meshes;
  GpuMaterials materials;
  ObjectTable opaque;
  ActorPass actors;
  BlendedPass blended;
  ParticlePass particles;
  std::optional<TerrainPass> terrain;
  std::optional<StarPass> stars;
  std::optional<LightPointPass> light_points;
  std::optional<GuestPass> guest;
  std::vector<Run> runs = runs_of(opaque, materials);
  Culler culler{opaque, meshes};
  DepthPyramid pyramid;
  gl::Buffer view = gl::make_buffer(sizeof(ViewBlock));
  gl::Program sky = gl::make_program({"sky.vert", "sky.frag"}, lighting.defines());
  gl::VertexArray no_attributes = gl::make_vertex_array();
  Viewer viewer;
  glm::dvec3 head{0};
  std::size_t drawn_by_cpu = 0;

  [[nodiscard]] bool shows_world() const { return has_world && !layers.covers_all(); }
  /// Then it is drawn before glass, smoke and lights, which leave no depth.
  [[nodiscard]] bool guest_is_in_world() const {
    return guest && shows_world() && guest->depth() == Depth::reversed;
  }
  void draw_world(const display::TileView& tile);

  void enter(Phase phase) const {
    if (profiler != nullptr) profiler->enter(phase);
  }

  void set_view(ViewBlock block) const {
    block.coarseness = static_cast<float>(1 / (sharpness * sharpness));
    block.least_size = static_cast<float>(2 * pixel_angle * (1 / sharpness - 1));
    gl::upload<ViewBlock>(view, std::span(&block, 1));
    glBindBufferBase(GL_UNIFORM_BUFFER, view_binding, view.name());
  }

  /// `bind` gives the primitive to draw a run as, or zero to leave it out.
  template <typename Bind>
  void draw_objects(Bind bind) {
    if (runs.empty()) return;
    meshes.bind(culler.instances());
    glBindBuffer(GL_DRAW_INDIRECT_BUFFER, culler.commands().name());
    for (const Run& run : runs) {
      if (const GLenum primitive = bind(run)) {
        glMultiDrawElementsIndirect(primitive, GL_UNSIGNED_INT,
                                    gl::offset(run.first_batch * sizeof(DrawCommand)),
                                    run.batch_count, sizeof(DrawCommand));
      }
    }
  }

  void draw_shadows() {
    glEnable(GL_DEPTH_TEST);
    glDepthFunc(GL_GEQUAL);
    glDepthMask(GL_TRUE);
    lighting.draw_shadows([&](const ViewBlock& block) {
      set_view(block);
      culler.begin_tile({.id = UINT32_MAX, .frustum = {}}, head, {});
      if (!runs.empty()) culler.pick(Pick::in_frustum);
      draw_objects([&](const Run& run) {
        return materials.bind_caster(run.material) ? GLenum{GL_TRIANGLES} : 0;
      });
      actors.draw(
          head,
          [&](const Box& box) {
            return glm::distance(head, glm::clamp(head, box.low, box.high)) < farthest_caster_m;
          },
          meshes,
          [&](std::uint32_t model, std::uint32_t material, bool) {
            return materials.bind_caster(materials.id(model, material)) ? GLenum{GL_TRIANGLES} : 0;
          });
    });
  }

  void draw_picked(Pick pick) {
    enter(Phase::cull);
    if (!runs.empty()) culler.pick(pick, pyramid.texture());
    enter(Phase::opaque);
    draw_objects([&](const Run& run) { return materials.bind(run.material, run.mirrored); });
    if (terrain) terrain->draw(pick, pyramid.texture());
  }

  void draw_opaque(const display::TileView& tile) {
    if (culling != Culling::occlusion) {
      return draw_picked(culling == Culling::none ? Pick::all : Pick::in_frustum);
    }
    // Whatever the first pass draws, the second draws all that can still show. So a poor guess
    // costs time and never changes the picture.
    draw_picked(Pick::seen_last_frame);
    enter(Phase::pyramid);
    pyramid.build(tile);
    draw_picked(Pick::newly_seen);
  }

  [[nodiscard]] bool has_opaque() const { return !runs.empty() || terrain; }

  void draw_sky(glm::ivec2 size) const {
    constexpr int level = 4;
    constexpr int cell_size = DepthPyramid::base << level;
    const bool has_pyramid =
        culling == Culling::occlusion && has_opaque() && level < DepthPyramid::level_count(size);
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

Renderer::Renderer(const Scene& scene, Culling culling, const Detail& detail)
    : parts_(std::make_unique<Parts>(scene, culling, detail)) {}

Renderer::~Renderer() = default;

void Renderer::begin_frame(const SceneState& state) {
  Parts& p = *parts_;
  p.enter(Phase::media);
  p.layers.begin_frame(state);
  if (p.guest) p.guest->begin_frame(state);
  if (!p.shows_world()) return;
  p.enter(Phase::prepare);
  const std::vector<PlacedEntity> entities = place_entities(state);
  p.viewer = state.viewer;
  p.head = in_world(state.viewer, state.viewer.head.pose.position);
  p.poses.update(state);
  p.meshes.update(p.poses.shapes());
  p.culler.begin_frame(p.opaque.update(entities));
  p.actors.begin_frame(state.actors, p.head);
  p.blended.begin_frame(entities, p.actors.translucent(), p.head);
  p.lighting.begin_frame(state, entities, p.head);
  if (p.stars) p.stars->begin_frame(state, p.lighting.heavens(), p.lighting.up());
  p.particles.begin_frame(state, entities, p.head);

  if (p.light_points) p.light_points->begin_frame(state, p.lighting.night(), entities);
  p.enter(Phase::paging);
  if (p.terrain) p.terrain->begin_frame(p.head);
  p.enter(Phase::shadows);
  p.draw_shadows();
  p.culler.start_counting();
  p.drawn_by_cpu = 0;
}

void Renderer::Parts::draw_world(const display::TileView& tile) {
  enter(Phase::cull);
  display::Frustum frustum = tile.frustum;
  frustum.eye = in_world(viewer, frustum.eye);
  frustum.room_from_view = glm::mat3_cast(viewer.room.rotation) * frustum.room_from_view;
  const glm::dvec3 ring = viewer.room.rotation * tile.ring * viewer.room_scale;
  materials.set_omnidirectional(ring != glm::dvec3(0));
  ViewBlock block{.clip_from_world = display::clip_from_room(frustum, near_m),
                  .world_from_image = glm::mat3(glm::inverse(display::image_from_room(frustum))),
                  .ring = ring};
  block.set_eye(frustum.eye, head);
  const auto take_context = [&] {
    set_view(block);
    lighting.bind();
    glEnable(GL_DEPTH_TEST);
    glDepthFunc(GL_GEQUAL);
  };
  take_context();
  const IsInView is_in_view = culling == Culling::none ? [](const Box&) { return true; }
                                                       : within(frustum, glm::length(ring));

  culler.begin_tile(tile, frustum.eye, -frustum.room_from_view[2]);
  if (terrain) terrain->begin_tile(tile, frustum.eye, -frustum.room_from_view[2], is_in_view);
  if (has_opaque()) draw_opaque(tile);
  enter(Phase::opaque);
  drawn_by_cpu += actors.draw(frustum.eye, is_in_view, meshes,
                              [&](std::uint32_t model, std::uint32_t material, bool mirrored) {
                                return materials.bind(materials.id(model, material), mirrored);
                              });
  enter(Phase::sky);
  draw_sky(tile.size);
  glEnable(GL_BLEND);
  if (stars) stars->draw(tile.size);
  if (guest_is_in_world()) {
    enter(Phase::opaque);
    guest->draw(tile);
    take_context();
    glDepthMask(GL_FALSE);
    glEnable(GL_BLEND);
  }
  enter(Phase::blended);
  if (light_points) light_points->draw(frustum.eye, is_in_view);
  drawn_by_cpu += blended.draw(frustum.eye, is_in_view, meshes, materials, particles);
  particles.draw_weather();
  glDisable(GL_BLEND);
}

void Renderer::draw(const display::TileView& tile) {
  if (parts_->shows_world()) parts_->draw_world(tile);
  if (parts_->guest && !parts_->guest_is_in_world() && !parts_->layers.covers_all()) {
    parts_->enter(Phase::opaque);
    parts_->guest->draw(tile);
  }
  parts_->enter(Phase::layers);
  parts_->layers.draw(tile);
  parts_->enter(Phase::warp);
}

void Renderer::set_sharpness(double share) {
  parts_->sharpness = share;
  parts_->lighting.set_pixel_angle(parts_->pixel_angle / share);
}

void Renderer::set_profiler(Profiler* profiler) { parts_->profiler = profiler; }

void Renderer::join_late() { parts_->layers.join_late(); }

std::string Renderer::trouble() const { return parts_->layers.trouble(); }

std::size_t Renderer::patches_drawn() const {
  return parts_->terrain && parts_->shows_world() ? parts_->terrain->patches_drawn() : 0;
}

std::size_t Renderer::objects_drawn() const {
  return parts_->shows_world() ? parts_->culler.objects_picked() + parts_->drawn_by_cpu : 0;
}

}  // namespace cupola::runtime
