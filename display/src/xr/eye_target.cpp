#include "xr/eye_target.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/core.h>

namespace cupola::display::xr {
namespace {

/// Where the runtime's depth is 1. Nearer than the tile's own, it would waste an integer format.
constexpr double nearest_submitted_m = 0.05;
constexpr XrDuration longest_wait_ns = 100'000'000;

/// Any but an sRGB format is read as linear light, so plain bytes would band, and come last.
constexpr std::array<std::int64_t, 5> colour_formats{GL_SRGB8_ALPHA8, GL_RGBA16F, GL_RGBA16,
                                                     GL_RGB10_A2, GL_RGBA8};
constexpr std::array<std::int64_t, 3> depth_formats{GL_DEPTH_COMPONENT32F, GL_DEPTH_COMPONENT24,
                                                    GL_DEPTH_COMPONENT16};

}  // namespace

GLuint EyeTarget::Swapchain::acquire() const {
  if (!handle) return 0;
  std::uint32_t index = 0;
  const auto acquiring = typed<XrSwapchainImageAcquireInfo>(XR_TYPE_SWAPCHAIN_IMAGE_ACQUIRE_INFO);
  check(xrAcquireSwapchainImage(handle.get(), &acquiring, &index), "lend an image");
  const XrSwapchainImageWaitInfo waiting{XR_TYPE_SWAPCHAIN_IMAGE_WAIT_INFO, nullptr,
                                         longest_wait_ns};
  XrResult result = XR_TIMEOUT_EXPIRED;
  for (int tries = 0; result == XR_TIMEOUT_EXPIRED && tries < 100; ++tries)
    result = xrWaitSwapchainImage(handle.get(), &waiting);
  if (result == XR_TIMEOUT_EXPIRED)
    throw HeadsetError("the OpenXR runtime has kept an image for 10 s.");
  check(result, "lend an image");
  return images.at(index);
}

void EyeTarget::Swapchain::release() const {
  const auto info = typed<XrSwapchainImageReleaseInfo>(XR_TYPE_SWAPCHAIN_IMAGE_RELEASE_INFO);
  if (handle) check(xrReleaseSwapchainImage(handle.get(), &info), "take an image back");
}

EyeTarget::EyeTarget(const Connection& connection, glm::ivec2 size, int samples)
    : size_(size),
      samples_(supported_samples(samples)),
      tile_(GL_RGBA16F, samples_),
      program_(gl::make_program({"fullscreen.vert", "headset.frag"},
                                fmt::format("#define SAMPLES {}\n", samples_))) {
  XrSession session = connection.session.get();
  const auto offered = list("list its formats", std::int64_t{0}, [&](auto... out) {
    return xrEnumerateSwapchainFormats(session, out...);
  });
  const auto make_chain = [&](std::int64_t format, XrSwapchainUsageFlags usage) {
    const glm::uvec2 extent = size;
    const XrSwapchainCreateInfo info{
        XR_TYPE_SWAPCHAIN_CREATE_INFO, nullptr, 0, usage, format, 1, extent.x, extent.y, 1, 1, 1};
    Swapchain chain{make("make its images", xrDestroySwapchain,
                         [&](XrSwapchain* out) { return xrCreateSwapchain(session, &info, out); })};
    chain.images = images_of(chain.handle.get());
    return chain;
  };
  const auto* colour = std::ranges::find_first_of(colour_formats, offered);
  if (colour == colour_formats.end())
    throw HeadsetError("the OpenXR runtime offers no colour format that Cupola can draw to.");
  is_srgb_ = *colour == GL_SRGB8_ALPHA8;
  colour_ = make_chain(*colour, XR_SWAPCHAIN_USAGE_COLOR_ATTACHMENT_BIT);
  if (const auto* depth = std::ranges::find_first_of(depth_formats, offered);
      connection.takes_depth && depth != depth_formats.end())
    depth_ = make_chain(*depth, XR_SWAPCHAIN_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT);
  GLuint name = 0;
  glCreateFramebuffers(1, &name);
  framebuffer_ = gl::Framebuffer(name);
}

XrCompositionLayerProjectionView EyeTarget::draw(const XrView& view, TileView tile, double near_m,
                                                 const DrawTile& draw_tile) {
  tile_.begin(size_, size_);
  tile.size = size_;
  tile.samples = samples_;
  tile.framebuffer = tile_.framebuffer();
  tile.depth_texture = tile_.depth_texture();
  draw_tile(tile);
  check_drawing();

  glNamedFramebufferTexture(framebuffer_.name(), GL_COLOR_ATTACHMENT0, colour_.acquire(), 0);
  glNamedFramebufferTexture(framebuffer_.name(), GL_DEPTH_ATTACHMENT, depth_.acquire(), 0);
  glBindFramebuffer(GL_FRAMEBUFFER, framebuffer_.name());
  hand_over(size_, is_srgb_, nearest_submitted_m / near_m);
  colour_.release();
  depth_.release();
  forget_gl_errors();

  const XrRect2Di whole{{0, 0}, {size_.x, size_.y}};
  // Reversed: a depth of 0 is infinitely far.
  depth_info_ = {XR_TYPE_COMPOSITION_LAYER_DEPTH_INFO_KHR,
                 nullptr,
                 {depth_.handle.get(), whole, 0},
                 0,
                 1,
                 HUGE_VALF,
                 static_cast<float>(nearest_submitted_m)};
  return {XR_TYPE_COMPOSITION_LAYER_PROJECTION_VIEW,
          has_depth() ? &depth_info_ : nullptr,
          view.pose,
          view.fov,
          {colour_.handle.get(), whole, 0}};
}

void EyeTarget::copy_to(GLuint framebuffer, glm::ivec2 size) {
  if (tile_.colour_texture() == 0) return;
  glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
  hand_over(size, true, 0);
}

void EyeTarget::hand_over(glm::ivec2 size, bool encodes, double depth_scale) {
  const glm::dvec2 ratio = glm::dvec2(size_) / glm::dvec2(size);
  const double step = std::min(ratio.x, ratio.y);
  const glm::vec2 corner = (glm::dvec2(size_) - glm::dvec2(size) * step) / 2.0;
  glViewport(0, 0, size.x, size.y);
  // The shader encodes, and nothing else does.
  glDisable(GL_FRAMEBUFFER_SRGB);
  glDisable(GL_BLEND);
  glDisable(GL_CULL_FACE);
  glEnable(GL_DEPTH_TEST);
  glDepthFunc(GL_ALWAYS);
  glDepthMask(GL_TRUE);
  glUseProgram(program_.name());
  glUniform3f(0, corner.x, corner.y, static_cast<float>(step));
  glUniform1i(1, encodes ? 1 : 0);
  glUniform1f(2, static_cast<float>(depth_scale));
  const std::array textures{tile_.colour_texture(), tile_.depth_texture()};
  glBindSamplers(0, textures.size(), nullptr);
  glBindTextures(0, textures.size(), textures.data());
  glBindVertexArray(no_attributes_.name());
  glDrawArrays(GL_TRIANGLES, 0, 3);
}

}  // namespace cupola::display::xr
