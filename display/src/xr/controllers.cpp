#include "xr/controllers.hpp"

#include <algorithm>
#include <array>

#include <spdlog/spdlog.h>

namespace cupola::display::xr {
namespace {

constexpr std::array profiles{"khr/simple_controller", "oculus/touch_controller",
                              "valve/index_controller", "htc/vive_controller"};

struct Action {
  std::string_view name;
  std::string_view title;
  XrActionType type;
  std::string hand;
  std::array<const char*, profiles.size()> inputs;  ///< Null where a profile has none.
};

std::vector<Action> all_actions() {
  constexpr XrActionType button = XR_ACTION_TYPE_BOOLEAN_INPUT;
  constexpr XrActionType stick = XR_ACTION_TYPE_VECTOR2F_INPUT;
  constexpr XrActionType pose = XR_ACTION_TYPE_POSE_INPUT;
  return {
      {"left_aim", "Left hand", pose, "left", {"aim/pose", "aim/pose", "aim/pose", "aim/pose"}},
      {"right_aim", "Right hand", pose, "right", {"aim/pose", "aim/pose", "aim/pose", "aim/pose"}},
      {"move", "Fly", stick, "left", {nullptr, "thumbstick", "thumbstick", "trackpad"}},
      {"forward", "Fly forward", button, "left", {"select/click"}},
      {"turn", "Snap turn", stick, "right", {nullptr, "thumbstick", "thumbstick", "trackpad"}},
      {"turn_right", "Snap turn right", button, "right", {"menu/click"}},
      {"teleport",
       "Teleport",
       button,
       "right",
       {"select/click", "trigger/value", "trigger/click", "trigger/click"}},
      {"recentre", "Recentre", button, "left", {"menu/click", "x/click", "a/click", "menu/click"}},
      {"go_back", "Go back", button, "right", {nullptr, "b/click", "b/click", "menu/click"}}};
}

XrPath path_of(XrInstance instance, const std::string& text) {
  XrPath path = XR_NULL_PATH;
  check(xrStringToPath(instance, text.c_str(), &path), "read a path");
  return path;
}

}  // namespace

std::optional<Pose> locate(XrSpace what, XrSpace space, XrTime time) {
  auto location = typed<XrSpaceLocation>(XR_TYPE_SPACE_LOCATION);
  check(xrLocateSpace(what, space, time, &location), "find a pose");
  constexpr XrSpaceLocationFlags both =
      XR_SPACE_LOCATION_ORIENTATION_VALID_BIT | XR_SPACE_LOCATION_POSITION_VALID_BIT;
  return (location.locationFlags & both) == both ? std::optional(pose_of(location.pose))
                                                 : std::nullopt;
}

Controllers::Controllers(const Connection& connection) : session_(connection.session.get()) {
  XrInstance instance = connection.instance.get();
  const XrActionSetCreateInfo set_info{XR_TYPE_ACTION_SET_CREATE_INFO, nullptr, "flight", "Flight",
                                       0};
  set_ = make("make actions", xrDestroyActionSet,
              [&](XrActionSet* out) { return xrCreateActionSet(instance, &set_info, out); });
  std::array<std::vector<XrActionSuggestedBinding>, profiles.size()> bindings;
  for (const Action& action : all_actions()) {
    auto info = typed<XrActionCreateInfo>(XR_TYPE_ACTION_CREATE_INFO);
    info.actionType = action.type;
    std::ranges::copy(action.name, info.actionName);
    std::ranges::copy(action.title, info.localizedActionName);
    XrAction& made = actions_[action.name];
    check(xrCreateAction(set_.get(), &info, &made), "make an action");
    for (std::size_t i = 0; i < profiles.size(); ++i) {
      if (action.inputs[i] != nullptr)
        bindings[i].push_back(
            {made, path_of(instance, "/user/hand/" + action.hand + "/input/" + action.inputs[i])});
    }
    if (action.type != XR_ACTION_TYPE_POSE_INPUT) continue;
    const XrActionSpaceCreateInfo hand{XR_TYPE_ACTION_SPACE_CREATE_INFO, nullptr, made,
                                       XR_NULL_PATH, identity};
    hands_.push_back(make("follow a hand", xrDestroySpace,
                          [&](XrSpace* out) { return xrCreateActionSpace(session_, &hand, out); }));
  }
  for (std::size_t i = 0; i < profiles.size(); ++i) {
    const XrInteractionProfileSuggestedBinding suggestion{
        XR_TYPE_INTERACTION_PROFILE_SUGGESTED_BINDING, nullptr,
        path_of(instance, std::string("/interaction_profiles/") + profiles[i]),
        static_cast<std::uint32_t>(bindings[i].size()), bindings[i].data()};
    if (XR_FAILED(xrSuggestInteractionProfileBindings(instance, &suggestion)))
      spdlog::warn("the OpenXR runtime refuses the bindings for {}.", profiles[i]);
  }
  XrActionSet set = set_.get();
  const XrSessionActionSetsAttachInfo attach{XR_TYPE_SESSION_ACTION_SETS_ATTACH_INFO, nullptr, 1,
                                             &set};
  check(xrAttachSessionActionSets(session_, &attach), "attach actions");
}

XrActionStateGetInfo Controllers::about(std::string_view action) const {
  return {XR_TYPE_ACTION_STATE_GET_INFO, nullptr, actions_.at(action), XR_NULL_PATH};
}

std::optional<bool> Controllers::is_down(std::string_view action) const {
  const XrActionStateGetInfo info = about(action);
  auto state = typed<XrActionStateBoolean>(XR_TYPE_ACTION_STATE_BOOLEAN);
  check(xrGetActionStateBoolean(session_, &info, &state), "read a button");
  return state.isActive == XR_TRUE ? std::optional(state.currentState == XR_TRUE) : std::nullopt;
}

glm::dvec2 Controllers::stick(std::string_view action) const {
  const XrActionStateGetInfo info = about(action);
  auto state = typed<XrActionStateVector2f>(XR_TYPE_ACTION_STATE_VECTOR2F);
  check(xrGetActionStateVector2f(session_, &info, &state), "read a stick");
  return state.isActive == XR_TRUE ? glm::dvec2(state.currentState.x, state.currentState.y)
                                   : glm::dvec2(0);
}

void Controllers::read(XrSpace space, XrTime time, Wearer& wearer) const {
  const XrActiveActionSet active{set_.get(), XR_NULL_PATH};
  const XrActionsSyncInfo info{XR_TYPE_ACTIONS_SYNC_INFO, nullptr, 1, &active};
  const XrResult result = xrSyncActions(session_, &info);
  check(result, "read the controllers");
  if (result == XR_SESSION_NOT_FOCUSED) return;
  wearer.left_hand = locate(hands_[0].get(), space, time);
  wearer.right_hand = locate(hands_[1].get(), space, time);
  wearer.move = is_down("forward").value_or(false) ? glm::dvec2(0, 1) : stick("move");
  wearer.turn = is_down("turn_right").value_or(false) ? 1 : stick("turn").x;
  wearer.teleport = is_down("teleport");
  wearer.recentre = is_down("recentre").value_or(false);
  wearer.go_back = is_down("go_back").value_or(false);
}

}  // namespace cupola::display::xr
