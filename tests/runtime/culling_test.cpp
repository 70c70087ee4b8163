#include <algorithm>

#include <gtest/gtest.h>

#include "cupola/display/detail/gl.hpp"
#include "cupola/display/headless_context.hpp"
#include "cupola/runtime/simulation.hpp"

#include "runtime/drawing.hpp"
#include "support/gltf.hpp"

namespace cupola::runtime {
namespace {

namespace gl = display::gl;

/// Appends the depth of every sample of the tile.
void read_depths(const display::TileView& tile, std::vector<float>& depths) {
  const std::string source = fmt::format(R"(#version 450
      layout(local_size_x = 1) in;
      layout(binding = 0) uniform sampler2D{} depth;
      layout(std430, binding = 0) buffer Out {{ float depths[]; }};
      void main() {{
        uvec3 at = gl_WorkGroupID, size = gl_NumWorkGroups;
        depths[(at.z * size.y + at.y) * size.x + at.x] = texelFetch(depth, ivec2(at), int(at.z)).r;
      }})",
                                         tile.samples > 1 ? "MS" : "");
  const char* text = source.c_str();
  const gl::Program program(glCreateShaderProgramv(GL_COMPUTE_SHADER, 1, &text));
  const glm::uvec3 size(tile.size, tile.samples);
  const std::size_t count = std::size_t{size.x} * size.y * size.z;
  const gl::Buffer buffer = gl::make_buffer(count * sizeof(float));
  glUseProgram(program.name());
  glBindSampler(0, 0);
  glBindTextureUnit(0, tile.depth_texture);
  glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, buffer.name());
  glDispatchCompute(size.x, size.y, size.z);
  glMemoryBarrier(GL_BUFFER_UPDATE_BARRIER_BIT);
  depths.resize(depths.size() + count);
  glGetNamedBufferSubData(buffer.name(), 0, static_cast<GLsizeiptr>(count * sizeof(float)),
                          &depths[depths.size() - count]);
}

/// One output drawn frame after frame, so that culling has a history.
class Film {
 public:
  Film(const display::Rig& rig, const Scene& scene, Culling culling)
      : output_(rig, 0), renderer_(scene, culling, {.pixel_angle = pixel_angle_of(rig)}) {}

  test::Picture shoot(const SceneState& state) {
    depths_.clear();
    renderer_.begin_frame(state);
    output_.draw(state.viewer.head, [&](const display::TileView& tile) {
      renderer_.draw(tile);
      read_depths(tile, depths_);
    });
    display::finish_drawing();
    return output_.read_picture();
  }

  [[nodiscard]] std::size_t objects_drawn() const { return renderer_.objects_drawn(); }

  [[nodiscard]] const std::vector<float>& depths() const { return depths_; }

 private:
  std::vector<float> depths_;
  display::Output output_;
  Renderer renderer_;
};

class Occlusion : public testing::Test {
 protected:
  /// Expects the same picture from all three modes at each of `times`, in order.
  static void expect_same_pictures(const display::Rig& rig, const Scene& scene,
                                   const std::vector<double>& times) {
    Simulation simulation(scene, rig);
    Film all(rig, scene, Culling::none);
    Film frustum(rig, scene, Culling::frustum);
    Film occlusion(rig, scene, Culling::occlusion);
    for (const double time_s : times) {
      const SceneState& state = simulation.step(time_s);
      const test::Picture expected = all.shoot(state);
      EXPECT_GT(test::count_colours(expected), 100U);
      EXPECT_GT(std::ranges::max(all.depths()), 0);
      SCOPED_TRACE(time_s);
      EXPECT_EQ(test::pixels_differing(frustum.shoot(state), expected), 0U);
      // Two passes draw in another order, which decides exact ties. With every sample at the same
      // depth, a tie is all that a differing pixel can be.
      EXPECT_LE(test::pixels_differing(occlusion.shoot(state), expected), 2U);
      EXPECT_TRUE(occlusion.depths() == all.depths());
    }
  }

  static Scene city() { return read_scene(test::project_file("configs/scenes/city.toml")); }

  /// A thousand small boxes behind a wall that fills the view.
  static std::string crowd_behind(const std::string& wall) {
    return "model = [{ name = 'box', shape = 'box' }, " + wall + R"(]
        entity = [{ model = 'wall', position = [0, 0, -3], scale = [8, 8, 1] },
                  { model = 'box', position = [-9, -9, -40], grid = { count = [10, 10, 10], spacing = [2, 2, 2] } }])";
  }

 private:
  display::HeadlessContext context_;
};

TEST_F(Occlusion, ChangesNoPixelInTheFirstFrameRoundACornerOrAfterCuts) {
  expect_same_pictures(
      test::square_wall(301), city(),
      {0, 0.02, 0.5, 1, 42, 42.6, 43.2, 43.5, 43.8, 44.1, 44.4, 45, 46, 100, 100.02, 112, 0});
}

TEST_F(Occlusion, ChangesNoPixelOfAStereoDomeInFlight) {
  const auto rig = display::parse_rig(
      "output = [{name='o', type='fisheye', size=[256, 128], tilt=60, stereo='side_by_side'}]", "");
  expect_same_pictures(rig, read_scene(test::project_file("configs/scenes/flyover.toml")),
                       {0, 0.4, 62, 62.2});
}

TEST_F(Occlusion, ChangesNoPixelOfTheApproach) {
  expect_same_pictures(test::square_wall(160), demo_scene(), {30, 30.1, 72});
}

TEST_F(Occlusion, ChangesNoPixelWithoutMultisamplingOrAtAwkwardSizes) {
  const Scene scene = parse_scene(
      "city.buildings = 3000\ncamera.path = 'p'\n"
      "path = [{ name = 'p', keys = [{ time = 0, position = [2, 2, 300] }, { time = 9, position = "
      "[2, 40, 100], orientation = [70, -9, 20] }] }]",
      "");
  for (const glm::ivec2 size : {glm::ivec2(192, 193), {13, 400}, {515, 47}}) {
    display::Rig rig = test::square_wall(1);
    rig.outputs[0].size = size;
    rig.outputs[0].samples = size.x % 2 == 0 ? 1 : 2;
    expect_same_pictures(rig, scene, {0, 0.5, 1, 1.5, 6, 6.5});
  }
}

TEST_F(Occlusion, DrawsUnderATwentiethOfWhatTheFrustumHoldsAtStreetLevel) {
  const display::Rig rig = test::square_wall(512);
  const Scene scene = city();
  const SceneState state = Simulation(scene, rig).step(0);
  Film frustum(rig, scene, Culling::frustum);
  Film occlusion(rig, scene, Culling::occlusion);
  frustum.shoot(state);
  for (int frame = 0; frame < 3; ++frame) occlusion.shoot(state);
  EXPECT_GT(frustum.objects_drawn(), 25'000U);
  EXPECT_LT(occlusion.objects_drawn(), frustum.objects_drawn() / 20);
}

TEST_F(Occlusion, WhatAWallHidesIsNotDrawnAndAppearsInTheFrameThatTheWallGoes) {
  const display::Rig rig = test::square_wall(128);
  const Scene scene = parse_scene(crowd_behind("{ name = 'wall', shape = 'box' }"), "");
  const SceneState walled = Simulation(scene, rig).step(0);
  SceneState moved = walled;
  moved.entities[0].transform.pose.position.z = 30;
  SceneState hidden = walled;
  hidden.entities[0].visible = false;

  const test::Picture crowd = Film(rig, scene, Culling::none).shoot(hidden);
  Film film(rig, scene, Culling::occlusion);
  for (const SceneState& open : {moved, hidden}) {
    // One frame finds the wall, and the next finds what it hides.
    film.shoot(walled);
    film.shoot(walled);
    EXPECT_GT(test::pixels_differing(film.shoot(walled), crowd), 128U * 64);
    EXPECT_EQ(film.objects_drawn(), 1U);
    EXPECT_EQ(test::pixels_differing(film.shoot(open), crowd), 0U);
    EXPECT_EQ(film.objects_drawn(), 1000U);
  }
}

TEST_F(Occlusion, GlassAndCutOutsHideNothing) {
  const test::Scratch scratch;
  scratch.write("holes.gltf", test::gltf_of({{test::unlit(R"("baseColorFactor": [1, 1, 1, 0])",
                                                          R"("alphaMode": "MASK")")}}));
  for (const char* wall : {"{ name = 'wall', shape = 'box', opacity = 0.3 }",
                           "{ name = 'wall', file = 'holes.gltf' }"}) {
    expect_same_pictures(test::square_wall(128),
                         parse_scene(crowd_behind(wall), scratch / "s.toml"), {0, 1, 2});
  }
}

TEST_F(Occlusion, AnOutputWhoseEyeMovesDrawsWhatAFreshOneWould) {
  const auto rig =
      display::scaled(display::read_rig(test::project_file("configs/rigs/dome5.toml")), 0.1);
  const Scene scene = parse_scene("city.buildings = 500\ncamera.position = [0, 20, 100]", "");
  SceneState state = Simulation(scene, rig).step(0);
  Film film(rig, scene, Culling::occlusion);
  for (const glm::dvec3 head : {glm::dvec3(0), {1, -0.5, -2}, {-2, 0, 3}, {0.2, 0, 0}}) {
    state.viewer.head.pose.position = head;

    // Textures with room to spare round their coordinates differently.
    EXPECT_EQ(
        test::pixels_differing(film.shoot(state), Film(rig, scene, Culling::none).shoot(state), 1),
        0U);
  }
}

}  // namespace
}  // namespace cupola::runtime
