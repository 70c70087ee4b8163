#include "cupola/display/headless_context.hpp"

#include <array>
#include <string>
#include <vector>

#include <EGL/egl.h>
#include <EGL/eglext.h>

#include "cupola/display/detail/gl.hpp"

namespace cupola::display {
namespace {

/// Mesa's surfaceless platform, then each device, which is how NVIDIA's driver goes without X.
std::vector<EGLDisplay> candidate_displays() {
  std::vector<EGLDisplay> displays{
      eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, EGL_DEFAULT_DISPLAY, nullptr)};
  const auto query_devices =
      reinterpret_cast<PFNEGLQUERYDEVICESEXTPROC>(eglGetProcAddress("eglQueryDevicesEXT"));
  std::array<EGLDeviceEXT, 16> devices{};
  EGLint count = 0;
  if (query_devices != nullptr) query_devices(devices.size(), devices.data(), &count);
  for (EGLDeviceEXT device : std::span(devices.data(), static_cast<std::size_t>(count))) {
    displays.push_back(eglGetPlatformDisplay(EGL_PLATFORM_DEVICE_EXT, device, nullptr));
  }
  return displays;
}

EGLContext create_current(EGLDisplay display, const EGLint* attributes) {
  EGLContext context = eglCreateContext(display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, attributes);
  if (context != EGL_NO_CONTEXT) eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, context);
  return context;
}

void destroy(EGLDisplay display, EGLContext context) {
  if (eglGetCurrentContext() == context)
    eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
  eglDestroyContext(display, context);
}

}  // namespace

HeadlessContext::HeadlessContext() {
  constexpr std::array<EGLint, 7> version_4_5{EGL_CONTEXT_MAJOR_VERSION,
                                              4,
                                              EGL_CONTEXT_MINOR_VERSION,
                                              5,
                                              EGL_CONTEXT_OPENGL_PROFILE_MASK,
                                              EGL_CONTEXT_OPENGL_CORE_PROFILE_BIT,
                                              EGL_NONE};
  std::string offered = "EGL finds no driver";
  for (EGLDisplay display : candidate_displays()) {
    if (eglInitialize(display, nullptr, nullptr) == EGL_FALSE) continue;
    eglBindAPI(EGL_OPENGL_API);
    context_ = create_current(display, version_4_5.data());
    if (context_ != EGL_NO_CONTEXT) {
      display_ = display;
      gl::load_functions();
      return;
    }
    EGLContext any = create_current(display, nullptr);
    offered = gl::offered_version();
    destroy(display, any);
  }
  gl::fail_for_version(offered);
}

// The display stays initialised: it is shared with every other context of the process.
HeadlessContext::~HeadlessContext() { destroy(display_, context_); }

void HeadlessContext::make_current() const {
  eglBindAPI(EGL_OPENGL_API);
  if (eglGetCurrentContext() != context_)
    eglMakeCurrent(display_, EGL_NO_SURFACE, EGL_NO_SURFACE, context_);
}

void HeadlessContext::release() const {
  eglMakeCurrent(display_, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
}

}  // namespace cupola::display
