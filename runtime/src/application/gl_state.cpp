#include "application/gl_state.hpp"

#include <array>

#include "cupola/display/detail/gl.hpp"

namespace cupola::runtime {
namespace {

/// OpenGL 4.5 has at least these many.
constexpr GLenum clip_distances = 8;
constexpr GLsizei texture_units = 80;

void reset_switches() {
  for (const GLenum off : std::to_array<GLenum>({GL_BLEND,
                                                 GL_COLOR_LOGIC_OP,
                                                 GL_CULL_FACE,
                                                 GL_DEPTH_CLAMP,
                                                 GL_DEPTH_TEST,
                                                 GL_FRAMEBUFFER_SRGB,
                                                 GL_LINE_SMOOTH,
                                                 GL_POLYGON_OFFSET_FILL,
                                                 GL_POLYGON_OFFSET_LINE,
                                                 GL_POLYGON_OFFSET_POINT,
                                                 GL_POLYGON_SMOOTH,
                                                 GL_PRIMITIVE_RESTART,
                                                 GL_PRIMITIVE_RESTART_FIXED_INDEX,
                                                 GL_PROGRAM_POINT_SIZE,
                                                 GL_RASTERIZER_DISCARD,
                                                 GL_SAMPLE_ALPHA_TO_COVERAGE,
                                                 GL_SAMPLE_ALPHA_TO_ONE,
                                                 GL_SAMPLE_COVERAGE,
                                                 GL_SAMPLE_MASK,
                                                 GL_SAMPLE_SHADING,
                                                 GL_SCISSOR_TEST,
                                                 GL_STENCIL_TEST,
                                                 GL_TEXTURE_CUBE_MAP_SEAMLESS}))
    glDisable(off);
  for (GLenum i = 0; i < clip_distances; ++i) glDisable(GL_CLIP_DISTANCE0 + i);
  glEnable(GL_DITHER);
  glEnable(GL_MULTISAMPLE);
}

void reset_rasterising() {
  glBlendEquation(GL_FUNC_ADD);
  glBlendFunc(GL_ONE, GL_ZERO);
  glClearColor(0, 0, 0, 0);
  glClearDepth(1);
  glClipControl(GL_LOWER_LEFT, GL_NEGATIVE_ONE_TO_ONE);
  glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);
  glCullFace(GL_BACK);
  glDepthFunc(GL_LESS);
  glDepthMask(GL_TRUE);
  glDepthRange(0, 1);
  glFrontFace(GL_CCW);
  glLineWidth(1);
  glPatchParameteri(GL_PATCH_VERTICES, 3);
  glPointSize(1);
  glPolygonMode(GL_FRONT_AND_BACK, GL_FILL);
  glPolygonOffset(0, 0);
  glProvokingVertex(GL_LAST_VERTEX_CONVENTION);
}

void reset_transfers() {
  for (const GLenum zero : std::to_array<GLenum>(
           {GL_PACK_SWAP_BYTES, GL_PACK_LSB_FIRST, GL_PACK_ROW_LENGTH, GL_PACK_IMAGE_HEIGHT,
            GL_PACK_SKIP_ROWS, GL_PACK_SKIP_PIXELS, GL_PACK_SKIP_IMAGES, GL_UNPACK_SWAP_BYTES,
            GL_UNPACK_LSB_FIRST, GL_UNPACK_ROW_LENGTH, GL_UNPACK_IMAGE_HEIGHT, GL_UNPACK_SKIP_ROWS,
            GL_UNPACK_SKIP_PIXELS, GL_UNPACK_SKIP_IMAGES}))
    glPixelStorei(zero, 0);
  glPixelStorei(GL_PACK_ALIGNMENT, 4);
  glPixelStorei(GL_UNPACK_ALIGNMENT, 4);
}

void reset_bindings() {
  // A program cannot be changed while it feeds back.
  if (display::gl::integer(GL_TRANSFORM_FEEDBACK_ACTIVE) != 0) glEndTransformFeedback();
  glUseProgram(0);
  glBindProgramPipeline(0);
  glBindVertexArray(0);
  for (const GLenum target :
       std::to_array<GLenum>({GL_ARRAY_BUFFER, GL_DISPATCH_INDIRECT_BUFFER, GL_DRAW_INDIRECT_BUFFER,
                              GL_PIXEL_PACK_BUFFER, GL_PIXEL_UNPACK_BUFFER, GL_QUERY_BUFFER}))
    glBindBuffer(target, 0);
  glBindSamplers(0, texture_units, nullptr);
  glActiveTexture(GL_TEXTURE0);
}

}  // namespace

void reset_gl_state() {
  reset_switches();
  reset_rasterising();
  reset_transfers();
  reset_bindings();
}

}  // namespace cupola::runtime
