#include "cupola/display/headset.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <thread>

#include <spdlog/spdlog.h>

#include "xr/controllers.hpp"
#include "xr/eye_target.hpp"

namespace cupola::display {
namespace {

using namespace std::chrono_literals;
using xr::check;
using xr::typed;

constexpr XrViewConfigurationType stereo = XR_VIEW_CONFIGURATION_TYPE_PRIMARY_STEREO;
/// Stands in for a floor that the runtime does not know.
constexpr float usual_eye_height_m = 1.6F;
/// Beyond those of any output's tiles.
constexpr std::uint32_t first_tile_id = 0xFFFF0000;

Frustum frustum_of(const XrView& view, const Footing& footing) {
  const Pose eye = xr::pose_of(view.pose);
  return {footing.pose.position + footing.pose.rotation * eye.position * footing.scale,
          glm::mat3_cast(footing.pose.rotation * eye.rotation),
          std::tan(view.fov.angleLeft),
          std::tan(view.fov.angleRight),
          std::tan(view.fov.angleDown),
          std::tan(view.fov.angleUp)};
}

}  // namespace

struct Headset::Parts {
  explicit Parts(const HeadsetSpec& spec) {
    const auto spaces =
        xr::list("list its spaces", XrReferenceSpaceType{XR_REFERENCE_SPACE_TYPE_VIEW},
                 [&](auto... out) { return xrEnumerateReferenceSpaces(session, out...); });
    const bool has_floor = std::ranges::count(spaces, XR_REFERENCE_SPACE_TYPE_STAGE) > 0;
    if (spec.standing && !has_floor)
      spdlog::warn(
          "the OpenXR runtime does not know where the floor is, so it is taken to be {} m below "
          "the eyes.",
          usual_eye_height_m);
    space_type =
        spec.standing && has_floor ? XR_REFERENCE_SPACE_TYPE_STAGE : XR_REFERENCE_SPACE_TYPE_LOCAL;
    space = make_space(space_type, spec.standing && !has_floor ? -usual_eye_height_m : 0);
    head = make_space(XR_REFERENCE_SPACE_TYPE_VIEW, 0);

    XrInstance instance = connection.instance.get();
    const auto modes = xr::list(
        "list its blend modes", XrEnvironmentBlendMode{XR_ENVIRONMENT_BLEND_MODE_OPAQUE},
        [&](auto... out) {
          return xrEnumerateEnvironmentBlendModes(instance, connection.system, stereo, out...);
        });
    if (!modes.empty() && std::ranges::count(modes, blend_mode) == 0) blend_mode = modes.front();
    const auto views = xr::list(
        "describe its eyes", typed<XrViewConfigurationView>(XR_TYPE_VIEW_CONFIGURATION_VIEW),
        [&](auto... out) {
          return xrEnumerateViewConfigurationViews(instance, connection.system, stereo, out...);
        });
    if (views.size() != 2) throw HeadsetError("the headset does not have two eyes.");
    for (const XrViewConfigurationView& view : views) {
      const glm::dvec2 wanted =
          glm::dvec2(view.recommendedImageRectWidth, view.recommendedImageRectHeight) *
          spec.resolution;
      eyes.emplace_back(connection,
                        glm::clamp(glm::round(wanted), glm::dvec2(1),
                                   glm::dvec2(view.maxImageRectWidth, view.maxImageRectHeight)),
                        spec.samples);
    }
  }

  xr::Handle<XrSpace> make_space(XrReferenceSpaceType type, float height_m) const {
    XrReferenceSpaceCreateInfo info{XR_TYPE_REFERENCE_SPACE_CREATE_INFO, nullptr, type,
                                    xr::identity};
    info.poseInReferenceSpace.position.y = height_m;
    return xr::make("make a space", xrDestroySpace,
                    [&](XrSpace* out) { return xrCreateReferenceSpace(session, &info, out); });
  }

  void on_state(XrSessionState next) {
    spdlog::debug("the OpenXR session is in state {}", static_cast<int>(next));
    if (next == XR_SESSION_STATE_LOSS_PENDING)
      throw HeadsetError("the OpenXR runtime has lost the headset.");
    if (next == XR_SESSION_STATE_READY) {
      const XrSessionBeginInfo info{XR_TYPE_SESSION_BEGIN_INFO, nullptr, stereo};
      check(xrBeginSession(session, &info), "begin the session");
    }
    if (next == XR_SESSION_STATE_STOPPING) check(xrEndSession(session), "end the session");
    state = next == XR_SESSION_STATE_EXITING   ? State::ended
            : next == XR_SESSION_STATE_FOCUSED ? State::focused
            : next == XR_SESSION_STATE_VISIBLE ? State::visible
            : next == XR_SESSION_STATE_READY || next == XR_SESSION_STATE_SYNCHRONIZED
                ? State::synchronized
                : State::idle;
  }

  /// Whether the session is running.
  bool poll() {
    for (;;) {
      auto event = typed<XrEventDataBuffer>(XR_TYPE_EVENT_DATA_BUFFER);
      const XrResult result = xrPollEvent(connection.instance.get(), &event);
      check(result, "report its events");
      if (result == XR_EVENT_UNAVAILABLE) return state != State::idle && state != State::ended;
      if (event.type == XR_TYPE_EVENT_DATA_INSTANCE_LOSS_PENDING)
        throw HeadsetError("the OpenXR runtime is shutting down.");
      if (event.type == XR_TYPE_EVENT_DATA_SESSION_STATE_CHANGED)
        on_state(reinterpret_cast<const XrEventDataSessionStateChanged*>(&event)->state);
      if (event.type == XR_TYPE_EVENT_DATA_REFERENCE_SPACE_CHANGE_PENDING)
        space_changed |= reinterpret_cast<const XrEventDataReferenceSpaceChangePending*>(&event)
                             ->referenceSpaceType == space_type;
    }
  }

  [[nodiscard]] XrFrameState begin_frame() const {
    auto frame = typed<XrFrameState>(XR_TYPE_FRAME_STATE);
    const auto waiting = typed<XrFrameWaitInfo>(XR_TYPE_FRAME_WAIT_INFO);
    check(xrWaitFrame(session, &waiting, &frame), "time a frame");
    const auto beginning = typed<XrFrameBeginInfo>(XR_TYPE_FRAME_BEGIN_INFO);
    check(xrBeginFrame(session, &beginning), "begin a frame");
    return frame;
  }

  void end_frame(XrTime time, std::span<const XrCompositionLayerProjectionView> views = {}) const {
    const XrCompositionLayerProjection layer{
        XR_TYPE_COMPOSITION_LAYER_PROJECTION,     nullptr,     0, space.get(),
        static_cast<std::uint32_t>(views.size()), views.data()};
    const auto* header = reinterpret_cast<const XrCompositionLayerBaseHeader*>(&layer);
    const XrFrameEndInfo info{
        XR_TYPE_FRAME_END_INFO,           nullptr, time, blend_mode, views.empty() ? 0U : 1U,
        views.empty() ? nullptr : &header};
    check(xrEndFrame(session, &info), "take a frame");
  }

  /// Nothing while the runtime does not know where the head is.
  [[nodiscard]] std::optional<std::array<XrView, 2>> locate_eyes(XrTime time) const {
    const XrViewLocateInfo info{XR_TYPE_VIEW_LOCATE_INFO, nullptr, stereo, time, space.get()};
    auto known = typed<XrViewState>(XR_TYPE_VIEW_STATE);
    std::array views{typed<XrView>(XR_TYPE_VIEW), typed<XrView>(XR_TYPE_VIEW)};
    std::uint32_t count = 0;
    check(xrLocateViews(session, &info, &known, views.size(), &count, views.data()),
          "find the eyes");
    constexpr XrViewStateFlags both =
        XR_VIEW_STATE_ORIENTATION_VALID_BIT | XR_VIEW_STATE_POSITION_VALID_BIT;
    if ((known.viewStateFlags & both) != both) return {};
    return views;
  }

  xr::Connection connection;
  XrSession session = connection.session.get();
  xr::Controllers controllers{connection};
  XrReferenceSpaceType space_type;
  xr::Handle<XrSpace> space{nullptr, xrDestroySpace};
  xr::Handle<XrSpace> head{nullptr, xrDestroySpace};
  XrEnvironmentBlendMode blend_mode = XR_ENVIRONMENT_BLEND_MODE_OPAQUE;
  std::vector<xr::EyeTarget> eyes;
  State state = State::idle;
  bool space_changed = true;
};

std::string find_headset(bool headless) { return xr::System(headless).name; }

Headset::Headset(const HeadsetSpec& spec) : parts_(std::make_unique<Parts>(spec)) {}

Headset::~Headset() {
  // The runtime's images must not go while they are being drawn to.
  glFinish();
}

bool Headset::frame(const std::function<Footing(const Wearer&)>& prepare,
                    const DrawTile& draw_tile) {
  Parts& p = *parts_;
  if (!p.poll()) return false;
  const XrFrameState frame = p.begin_frame();
  const XrTime time = frame.predictedDisplayTime;
  const auto views = frame.shouldRender == XR_TRUE ? p.locate_eyes(time) : std::nullopt;
  if (!views) {
    p.end_frame(time);
    return false;
  }
  const Pose left = xr::pose_of((*views)[0].pose);
  const Pose between{(left.position + xr::pose_of((*views)[1].pose).position) / 2.0, left.rotation};
  Wearer wearer{.time_s = static_cast<double>(time) * 1e-9,
                .head = xr::locate(p.head.get(), p.space.get(), time).value_or(between),
                .space_changed = std::exchange(p.space_changed, false)};
  p.controllers.read(p.space.get(), time, wearer);
  xr::forget_gl_errors();
  const Footing footing = prepare(wearer);
  std::array<XrCompositionLayerProjectionView, 2> drawn{};
  for (std::uint32_t i = 0; i < drawn.size(); ++i) {
    const TileView tile{first_tile_id + i, i == 0 ? Eye::left : Eye::right,
                        frustum_of((*views)[i], footing)};
    drawn[i] = p.eyes[i].draw((*views)[i], tile, footing.near_m, draw_tile);
  }
  p.end_frame(time, drawn);
  xr::forget_gl_errors();
  return true;
}

void Headset::finish() {
  Parts& p = *parts_;
  if (p.state == State::ended || !p.poll()) return;
  check(xrRequestExitSession(p.session), "end the session");
  for (const auto deadline = std::chrono::steady_clock::now() + 2s;
       p.state != State::ended && std::chrono::steady_clock::now() < deadline;) {
    p.poll() ? p.end_frame(p.begin_frame().predictedDisplayTime) : std::this_thread::sleep_for(2ms);
  }
}

Headset::State Headset::state() const { return parts_->state; }

glm::ivec2 Headset::eye_size() const { return parts_->eyes[0].size(); }

std::string Headset::description() const {
  return fmt::format("{}, at {}x{} an eye, through {}, {} depth", parts_->connection.name,
                     eye_size().x, eye_size().y, parts_->connection.uses_egl ? "EGL" : "GLX",
                     parts_->eyes[0].has_depth() ? "with" : "without");
}

void Headset::copy_eye(Eye eye, unsigned framebuffer, glm::ivec2 size) {
  parts_->eyes[eye == Eye::right ? 1 : 0].copy_to(framebuffer, size);
}

}  // namespace cupola::display
