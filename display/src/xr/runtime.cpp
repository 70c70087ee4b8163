#include "xr/runtime.hpp"

#include <algorithm>
#include <array>

#include <fmt/core.h>

// These come last, since Xlib defines macros with common names.
#include <EGL/egl.h>
#include <GL/glx.h>
#define XR_USE_GRAPHICS_API_OPENGL
#define XR_USE_PLATFORM_EGL
#define XR_USE_PLATFORM_XLIB
#include <openxr/openxr_platform.h>
#include <openxr/openxr_reflection.h>

namespace cupola::display::xr {
namespace {

std::string name_of(XrResult result) {
#define CUPOLA_XR_NAME(name, value) \
  if (result == (value)) return #name;
  XR_LIST_ENUM_XrResult(CUPOLA_XR_NAME)
#undef CUPOLA_XR_NAME
      return std::to_string(result);
}

[[noreturn]] void fail_for_runtime(XrResult result) {
  throw HeadsetError(
      fmt::format("no OpenXR runtime answers ({}).\n  Start SteamVR, Monado or your headset's own "
                  "runtime, and make it the active one, or name its manifest in XR_RUNTIME_JSON.",
                  name_of(result)));
}

Handle<XrInstance> make_instance(bool uses_egl, bool& takes_depth) {
  std::uint32_t count = 0;
  if (const XrResult result = xrEnumerateInstanceExtensionProperties(nullptr, 0, &count, nullptr);
      XR_FAILED(result))
    fail_for_runtime(result);
  const auto offered =
      list("list its extensions", typed<XrExtensionProperties>(XR_TYPE_EXTENSION_PROPERTIES),
           [](auto... out) { return xrEnumerateInstanceExtensionProperties(nullptr, out...); });
  std::vector<const char*> extensions;
  const auto take = [&](const char* name) {
    const bool has = std::ranges::any_of(offered, [&](const auto& extension) {
      return std::string_view(name) == extension.extensionName;
    });
    if (has) extensions.push_back(name);
    return has;
  };
  if (!take(XR_KHR_OPENGL_ENABLE_EXTENSION_NAME))
    throw HeadsetError(
        "the OpenXR runtime does not take OpenGL (XR_KHR_opengl_enable).\n  Use another, such as "
        "Monado or SteamVR.");
  if (uses_egl && !take(XR_MNDX_EGL_ENABLE_EXTENSION_NAME))
    throw HeadsetError(
        "the OpenXR runtime does not take EGL (XR_MNDX_egl_enable).\n  Run without --headless, on "
        "an X display.");
  takes_depth = take(XR_KHR_COMPOSITION_LAYER_DEPTH_EXTENSION_NAME);

  auto info = typed<XrInstanceCreateInfo>(XR_TYPE_INSTANCE_CREATE_INFO);
  info.applicationInfo = {"Cupola", 1, "Cupola", 1, XR_MAKE_VERSION(1, 0, 0)};
  info.enabledExtensionCount = static_cast<std::uint32_t>(extensions.size());
  info.enabledExtensionNames = extensions.data();
  XrInstance instance = XR_NULL_HANDLE;
  if (const XrResult result = xrCreateInstance(&info, &instance); XR_FAILED(result))
    fail_for_runtime(result);
  return {instance, xrDestroyInstance};
}

XrGraphicsBindingOpenGLXlibKHR glx_binding() {
  auto binding = typed<XrGraphicsBindingOpenGLXlibKHR>(XR_TYPE_GRAPHICS_BINDING_OPENGL_XLIB_KHR);
  binding.xDisplay = glXGetCurrentDisplay();
  binding.glxDrawable = glXGetCurrentDrawable();
  binding.glxContext = glXGetCurrentContext();
  std::array<int, 3> wanted{GLX_FBCONFIG_ID, 0, 0};
  glXQueryContext(binding.xDisplay, binding.glxContext, GLX_FBCONFIG_ID, &wanted[1]);
  int count = 0;
  if (GLXFBConfig* configs = glXChooseFBConfig(binding.xDisplay, XDefaultScreen(binding.xDisplay),
                                               wanted.data(), &count)) {
    binding.glxFBConfig = *configs;
    XFree(static_cast<void*>(configs));
    int visual = 0;
    glXGetFBConfigAttrib(binding.xDisplay, binding.glxFBConfig, GLX_VISUAL_ID, &visual);
    binding.visualid = static_cast<std::uint32_t>(visual);
  }
  return binding;
}

XrGraphicsBindingEGLMNDX egl_binding() {
  auto binding = typed<XrGraphicsBindingEGLMNDX>(XR_TYPE_GRAPHICS_BINDING_EGL_MNDX);
  binding.getProcAddress = eglGetProcAddress;
  binding.display = eglGetCurrentDisplay();
  binding.context = eglGetCurrentContext();
  return binding;
}

}  // namespace

void check(XrResult result, std::string_view doing) {
  if (XR_FAILED(result))
    throw HeadsetError(
        fmt::format("the OpenXR runtime failed to {} ({}).", doing, name_of(result)));
}

void forget_gl_errors() {
  // A context that is lost reports that for ever.
  for (int left = 16; left > 0 && glGetError() != GL_NO_ERROR;) --left;
}

System::System(bool egl) : uses_egl(egl) {
  instance = make_instance(uses_egl, takes_depth);
  auto wanted = typed<XrSystemGetInfo>(XR_TYPE_SYSTEM_GET_INFO);
  wanted.formFactor = XR_FORM_FACTOR_HEAD_MOUNTED_DISPLAY;
  const XrResult found = xrGetSystem(instance.get(), &wanted, &system);
  if (found == XR_ERROR_FORM_FACTOR_UNAVAILABLE || found == XR_ERROR_FORM_FACTOR_UNSUPPORTED)
    throw HeadsetError(
        "the OpenXR runtime has no headset.\n  Plug it in and switch it on, and see that the "
        "runtime finds it.");
  check(found, "find a headset");
  auto properties = typed<XrSystemProperties>(XR_TYPE_SYSTEM_PROPERTIES);
  check(xrGetSystemProperties(instance.get(), system, &properties), "describe the headset");
  name = properties.systemName;
}

Connection::Connection() : System(eglGetCurrentContext() != EGL_NO_CONTEXT) {
  // A runtime refuses a session unless this has been asked.
  PFN_xrVoidFunction ask = nullptr;
  check(xrGetInstanceProcAddr(instance.get(), "xrGetOpenGLGraphicsRequirementsKHR", &ask),
        "offer OpenGL");
  auto needs = typed<XrGraphicsRequirementsOpenGLKHR>(XR_TYPE_GRAPHICS_REQUIREMENTS_OPENGL_KHR);
  check(
      reinterpret_cast<PFN_xrGetOpenGLGraphicsRequirementsKHR>(ask)(instance.get(), system, &needs),
      "say what it needs of OpenGL");

  const auto start = [&](const auto& binding) {
    const XrSessionCreateInfo info{XR_TYPE_SESSION_CREATE_INFO, &binding, 0, system};
    session = make("start a session with this OpenGL driver", xrDestroySession,
                   [&](XrSession* out) { return xrCreateSession(instance.get(), &info, out); });
  };
  uses_egl ? start(egl_binding()) : start(glx_binding());
}

std::vector<unsigned> images_of(XrSwapchain swapchain) {
  const auto images =
      list("list its images", typed<XrSwapchainImageOpenGLKHR>(XR_TYPE_SWAPCHAIN_IMAGE_OPENGL_KHR),
           [&](std::uint32_t room, std::uint32_t* count, XrSwapchainImageOpenGLKHR* out) {
             return xrEnumerateSwapchainImages(swapchain, room, count,
                                               reinterpret_cast<XrSwapchainImageBaseHeader*>(out));
           });
  std::vector<unsigned> names(images.size());
  std::ranges::transform(images, names.begin(), &XrSwapchainImageOpenGLKHR::image);
  return names;
}

}  // namespace cupola::display::xr
