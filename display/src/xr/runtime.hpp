#pragma once

#include <string_view>
#include <type_traits>
#include <vector>

#include <openxr/openxr.h>

#include "cupola/display/headset.hpp"

namespace cupola::display::xr {

/// Throws `HeadsetError` for a failure. `doing` completes "the OpenXR runtime failed to ...".
void check(XrResult result, std::string_view doing);

/// A structure with only its type set.
template <typename T>
[[nodiscard]] T typed(XrStructureType type) {
  // NOLINTNEXTLINE(bugprone-invalid-enum-default-initialization): the caller fills those in.
  T value{};
  value.type = type;
  return value;
}

/// OpenXR's two calls, for a count and then for that many.
template <typename T, typename Call>
[[nodiscard]] std::vector<T> list(std::string_view doing, T blank, Call call) {
  std::uint32_t count = 0;
  check(call(0U, &count, nullptr), doing);
  std::vector<T> values(count, blank);
  check(call(count, &count, values.data()), doing);
  return values;
}

template <typename Raw>
using Handle = std::unique_ptr<std::remove_pointer_t<Raw>, XrResult (*)(Raw)>;

/// `create` is given where to put the handle.
template <typename Raw, typename Create>
[[nodiscard]] Handle<Raw> make(std::string_view doing, XrResult (*destroy)(Raw), Create create) {
  Raw raw = XR_NULL_HANDLE;
  check(create(&raw), doing);
  return {raw, destroy};
}

[[nodiscard]] inline Pose pose_of(const XrPosef& pose) {
  const XrQuaternionf& q = pose.orientation;
  return {{pose.position.x, pose.position.y, pose.position.z},
          glm::normalize(glm::dquat(q.w, q.x, q.y, q.z))};
}

constexpr XrPosef identity{{0, 0, 0, 1}, {0, 0, 0}};

/// Runtimes make OpenGL calls of their own in our context, and some leave errors behind.
void forget_gl_errors();

/// The runtime and its headset.
struct System {
  explicit System(bool egl);

  Handle<XrInstance> instance{nullptr, xrDestroyInstance};
  XrSystemId system = XR_NULL_SYSTEM_ID;
  bool takes_depth = false;
  bool uses_egl = false;
  std::string name;  ///< Of the headset.
};

/// With a session on the current OpenGL context.
struct Connection : System {
  Connection();

  Handle<XrSession> session{nullptr, xrDestroySession};
};

/// Their OpenGL names.
[[nodiscard]] std::vector<unsigned> images_of(XrSwapchain swapchain);

}  // namespace cupola::display::xr
