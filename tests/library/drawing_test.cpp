// An application's own OpenGL, through tiles and warp.

#include <GL/glew.h>

#include <fmt/core.h>
#include <glm/gtc/type_ptr.hpp>

#include "cupola/runtime/node.hpp"

#include "support/pictures.hpp"

namespace cupola::test {
namespace {

using glm::dvec2;
using glm::dvec3;
using runtime::Application;
using runtime::Depth;
using runtime::View;

/// A square about `at` that faces the origin.
struct Card {
  dvec3 at{0};
  double half_m = 0;
  glm::vec3 colour{1, 0, 0};
};

GLuint card_program() {
  const GLuint program = glCreateProgram();
  for (const auto& [stage, source] :
       {std::pair<GLenum, const char*>(
            GL_VERTEX_SHADER,
            "#version 450\nlayout(location = 0) uniform vec4 corners[4];\n"
            "void main() { gl_Position = corners[gl_VertexID]; }"),
        {GL_FRAGMENT_SHADER,
         "#version 450\nlayout(location = 4) uniform vec3 colour; out vec4 light;\n"
         "void main() { light = vec4(colour, 1); }"}}) {
    const GLuint shader = glCreateShader(stage);
    glShaderSource(shader, 1, &source, nullptr);
    glCompileShader(shader);
    glAttachShader(program, shader);
  }
  glLinkProgram(program);
  return program;
}

Application<> drawing(const std::vector<Card>& cards, Depth depth) {
  const auto prepare = [=] {
    GLuint array = 0;
    glCreateVertexArrays(1, &array);
    return [=, program = card_program()](const View& view, std::monostate) {
      EXPECT_EQ(view.depth, depth);
      glUseProgram(program);
      glBindVertexArray(array);
      for (const Card& card : cards) {
        const dvec3 right = glm::normalize(glm::cross(card.at, dvec3(0, 1, 0)));
        const dvec3 up = glm::normalize(glm::cross(right, card.at));
        for (int i = 0; i < 4; ++i) {
          const dvec3 corner =
              card.at + card.half_m * (right * (i % 2 == 0 ? -1.0 : 1.0) + (i < 2 ? -up : up));
          const glm::vec4 clip = view.projection * view.view * glm::dvec4(corner, 1);
          glUniform4fv(i, 1, glm::value_ptr(clip));
        }
        glUniform3fv(4, 1, glm::value_ptr(card.colour));
        glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
      }
    };
  };
  return {.prepare = prepare, .depth = depth};
}

Picture picture_of(const std::string& output, const runtime::Hooks& application,
                   const std::string& scene = "draw_world = false") {
  return runtime::render_outputs(
             display::parse_rig("screen = [{ name = 'dome', shape = 'sphere', radius = 5 }]\n"
                                "[[output]]\nname = 'o'\n" +
                                    output,
                                "rig.toml"),
             runtime::parse_scene(scene, "scene.toml"), {.camera = {}, .application = application})
      .front();
}

const std::string wall =
    "type = 'wall'\nlower_left = [-1, -1, -1]\nlower_right = [1, -1, -1]\nupper_left = [-1, 1, "
    "-1]\n";

class OwnDrawing : public testing::TestWithParam<Depth> {};
INSTANTIATE_TEST_SUITE_P(Depths, OwnDrawing, testing::Values(Depth::reversed, Depth::ordinary),
                         [](const auto& it) {
                           return it.param == Depth::reversed ? "reversed" : "ordinary";
                         });

TEST_P(OwnDrawing, LandsOnADomeMasterWhereItsDirectionFromAMovedRoomSays) {
  for (const dvec2 aim_deg : {dvec2(0, 20), {100, 45}, {-140, 70}}) {
    const dvec2 aim = glm::radians(aim_deg);
    const dvec3 direction(std::sin(aim.x) * std::cos(aim.y), std::sin(aim.y),
                          -std::cos(aim.x) * std::cos(aim.y));
    // The room is turned to the right, so its forward is the world's +x.
    const dvec3 at = dvec3(1, 2, 3) + 100.0 * dvec3(-direction.z, direction.y, direction.x);
    const Picture picture = picture_of(
        "type = 'fisheye'\nsize = [256, 256]", drawing({{at, 3}}, GetParam()),
        "draw_world = false\ncamera = { position = [1, 2, 3], orientation = [90, 0, 0] }");
    const dvec2 expected =
        128.0 + 128 * (1 - aim_deg.y / 90) * dvec2(std::sin(aim.x), std::cos(aim.x));
    EXPECT_LT(glm::distance(centre_of_light(picture).value(), expected), 0.3);
  }
}

TEST_P(OwnDrawing, EachEyeOfAWallSeesItsOwnParallax) {
  const Picture both = picture_of(wall + "size = [800, 400]\nstereo = 'side_by_side'",
                                  drawing({{{0, 0, -0.5}, 0.05}}, GetParam()));
  // Half way to the wall, a point shows as far to one side as the eye is to the other.
  EXPECT_NEAR(centre_of_light(cropped(both, {0, 0}, {400, 400}))->x, 200 + 200 * 0.032, 0.2);
  EXPECT_NEAR(centre_of_light(cropped(both, {400, 0}, {400, 400}))->x, 200 - 200 * 0.032, 0.2);
}

TEST_P(OwnDrawing, OmnidirectionalStereoHasTheSameDepthAllRound) {
  for (const double yaw : {0.1, 1.0, 1.57, 2.6, -2.0}) {
    const Picture both = picture_of(
        "type = 'equirectangular'\nvertical = 30\nsize = [1440, 240]\nstereo = 'top_bottom'\n"
        "omnidirectional = true",
        drawing({{{std::sin(yaw), 0, -std::cos(yaw)}, 0.03}}, GetParam()));
    const double apart = centre_of_light(cropped(both, {0, 0}, {1440, 120}))->x -
                         centre_of_light(cropped(both, {0, 120}, {1440, 120}))->x;
    EXPECT_NEAR(apart, 4 * glm::degrees(2 * std::asin(0.032)), 0.5) << yaw;
  }
}

TEST_P(OwnDrawing, TheNearerHidesTheFartherAndOnlyReversedDepthMeetsTheScene) {
  const Picture picture = picture_of(
      wall + "size = [100, 100]",
      drawing({{{0, 0, -2}, 0.2, {1, 0, 0}}, {{0, 0, -9}, 8, {0, 1, 0}}}, GetParam()), R"(
      model = [{ name = "box", shape = "box", color = [0, 0, 1], unlit = true }]
      entity = [{ model = "box", position = [0, 0, -5], scale = 2 }])");
  EXPECT_THAT(picture.at(50, 50), Shows(1, 0, 0));
  EXPECT_THAT(picture.at(59, 50), GetParam() == Depth::reversed ? Shows(0, 0, 1) : Shows(0, 1, 0));
  EXPECT_THAT(picture.at(80, 50), Shows(0, 1, 0));
}

TEST(OwnDepth, ItIsSeenThroughTheScenesGlass) {
  const Picture picture =
      picture_of(wall + "size = [20, 20]", drawing({{{0, 0, -9}, 8}}, Depth::reversed), R"(
      model = [{ name = "pane", shape = "card", color = [0, 0, 1], opacity = 0.5, unlit = true }]
      entity = [{ model = "pane", position = [0, 0, -5], scale = 4 }])");
  EXPECT_THAT(picture.at(10, 9), Shows(0.5, 0, 0.5));
}

void leave_a_mess() {
  for (const GLenum on : std::to_array<GLenum>(
           {GL_BLEND, GL_COLOR_LOGIC_OP, GL_CULL_FACE, GL_DEPTH_CLAMP, GL_FRAMEBUFFER_SRGB,
            GL_POLYGON_OFFSET_FILL, GL_PRIMITIVE_RESTART, GL_RASTERIZER_DISCARD, GL_SAMPLE_MASK,
            GL_SAMPLE_ALPHA_TO_COVERAGE, GL_SCISSOR_TEST, GL_STENCIL_TEST, GL_CLIP_DISTANCE0}))
    glEnable(on);
  glDisable(GL_MULTISAMPLE);
  glSampleMaski(0, 0);
  glLogicOp(GL_CLEAR);
  glBlendEquation(GL_MIN);
  glCullFace(GL_FRONT_AND_BACK);
  glColorMask(GL_FALSE, GL_TRUE, GL_FALSE, GL_FALSE);
  glDepthRange(0.3, 0.4);
  glClipControl(GL_UPPER_LEFT, GL_NEGATIVE_ONE_TO_ONE);
  glPolygonMode(GL_FRONT_AND_BACK, GL_LINE);
  glScissor(0, 0, 1, 1);
  glViewport(3, 3, 1, 1);
  glDrawBuffer(GL_NONE);
  glPixelStorei(GL_PACK_SKIP_ROWS, 9);
  glPixelStorei(GL_UNPACK_ROW_LENGTH, 3);
  GLuint buffer = 0;
  GLuint texture = 0;
  GLuint sampler = 0;
  glCreateBuffers(1, &buffer);
  glNamedBufferData(buffer, 4096, nullptr, GL_STATIC_DRAW);
  glBindBuffer(GL_PIXEL_PACK_BUFFER, buffer);
  glBindBuffer(GL_PIXEL_UNPACK_BUFFER, buffer);
  glCreateTextures(GL_TEXTURE_2D, 1, &texture);
  glCreateSamplers(1, &sampler);
  for (GLuint unit = 0; unit < 16; ++unit) {
    glBindTextureUnit(unit, 0);
    glBindTextureUnit(unit, texture);
    glBindSampler(unit, sampler);
    glBindBufferBase(GL_UNIFORM_BUFFER, unit, buffer);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, unit % 8, buffer);
  }
  glActiveTexture(GL_TEXTURE5);
  glBindFramebuffer(GL_FRAMEBUFFER, 0);
  glEnable(0xDEAD);
}

TEST(OwnState, WhateverIsLeftBehindChangesNoPixel) {
  const std::string projector =
      "type = 'projector'\nscreen = 'dome'\nsize = [192, 96]\nposition = [0, -1, 3]\n"
      "orientation = [0, 25, 0]\nthrow_ratio = 0.5\nstereo = 'side_by_side'";
  const std::string scene = R"(
    sun.shadows = true
    camera = { position = [0, 60, 300], orientation = [0, -40, 0] }
    city.buildings = 300
    light = [{ position = [0, 50, 200], intensity = 1e7 }]
    emitter = [{ kind = "smoke", position = [20, 20, 220] }]
    overlay = [{ text = "Hello", elevation = 40, size = 15 }])";
  int views = 0;
  const Application<> messy{.prepare = [&] {
    leave_a_mess();
    return [&](const View&, std::monostate) {
      EXPECT_EQ(glIsEnabled(GL_RASTERIZER_DISCARD), GL_FALSE);
      leave_a_mess();
      ++views;
    };
  }};
  const Picture clean = picture_of(projector, {}, scene);
  EXPECT_GT(count_colours(clean), 500U);
  EXPECT_EQ(pixels_differing(picture_of(projector, messy, scene), clean), 0U);
  EXPECT_GE(views, 2);
}

}  // namespace
}  // namespace cupola::test
