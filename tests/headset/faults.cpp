// Preloaded before OpenXR's loader, this adds to a real runtime the faults that Monado cannot be
// made to have. Each is asked for by a file of its name in the directory CUPOLA_FAULTS.

#include <cstdio>
#include <cstdlib>
#include <string>

#include <dlfcn.h>
#include <openxr/openxr.h>
#include <unistd.h>

namespace {

std::string file_for(const char* fault) {
  const char* directory = std::getenv("CUPOLA_FAULTS");
  return std::string(directory != nullptr ? directory : "") + '/' + fault;
}

bool holds(const char* fault) { return access(file_for(fault).c_str(), F_OK) == 0; }
bool strikes(const char* fault) { return unlink(file_for(fault).c_str()) == 0; }

template <typename Function>
Function real(const char* name) {
  return reinterpret_cast<Function>(dlsym(RTLD_NEXT, name));
}

XrSession last_session = XR_NULL_HANDLE;

}  // namespace

// NOLINTBEGIN(readability-identifier-naming,readability-inconsistent-declaration-parameter-name):
// OpenXR's names.
XrResult xrGetSystem(XrInstance instance, const XrSystemGetInfo* info, XrSystemId* system) {
  return holds("unplugged") ? XR_ERROR_FORM_FACTOR_UNAVAILABLE
                            : real<PFN_xrGetSystem>("xrGetSystem")(instance, info, system);
}

XrResult xrWaitFrame(XrSession session, const XrFrameWaitInfo* info, XrFrameState* state) {
  last_session = session;
  // The runtime then goes through its own states, as when the wearer quits from its menu.
  if (strikes("quit")) xrRequestExitSession(session);
  const XrResult result = real<PFN_xrWaitFrame>("xrWaitFrame")(session, info, state);
  if (holds("unseen")) state->shouldRender = XR_FALSE;
  return result;
}

XrResult xrEndFrame(XrSession session, const XrFrameEndInfo* info) {
  if (info->layerCount > 0 && strikes("tell_depth")) {
    const auto* layer = reinterpret_cast<const XrCompositionLayerProjection*>(info->layers[0]);
    const auto* depth = static_cast<const XrCompositionLayerDepthInfoKHR*>(layer->views[1].next);
    std::fprintf(stderr, "depth from %g to %g\n", depth->nearZ, depth->farZ);
  }
  // As some runtimes do, it leaves an OpenGL error behind.
  if (strikes("gl_error")) real<void (*)(unsigned)>("glEnable")(0);
  return real<PFN_xrEndFrame>("xrEndFrame")(session, info);
}

XrResult xrPollEvent(XrInstance instance, XrEventDataBuffer* event) {
  if (strikes("session_loss")) {
    *reinterpret_cast<XrEventDataSessionStateChanged*>(event) = {
        XR_TYPE_EVENT_DATA_SESSION_STATE_CHANGED, nullptr, last_session,
        XR_SESSION_STATE_LOSS_PENDING, 0};
  } else if (strikes("instance_loss")) {
    *reinterpret_cast<XrEventDataInstanceLossPending*>(event) = {
        XR_TYPE_EVENT_DATA_INSTANCE_LOSS_PENDING, nullptr, 0};
  } else {
    return real<PFN_xrPollEvent>("xrPollEvent")(instance, event);
  }
  return XR_SUCCESS;
}
// NOLINTEND(readability-identifier-naming,readability-inconsistent-declaration-parameter-name)
