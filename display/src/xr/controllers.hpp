#pragma once

#include <map>

#include "xr/runtime.hpp"

namespace cupola::display::xr {

/// The wearer's controllers, as actions that the runtime binds.
class Controllers {
 public:
  explicit Controllers(const Connection& connection);

  /// Sets the hands, sticks and buttons, which are at rest unless the session has the focus.
  void read(XrSpace space, XrTime time, Wearer& wearer) const;

 private:
  [[nodiscard]] XrActionStateGetInfo about(std::string_view action) const;
  [[nodiscard]] std::optional<bool> is_down(std::string_view action) const;
  [[nodiscard]] glm::dvec2 stick(std::string_view action) const;

  XrSession session_;
  Handle<XrActionSet> set_{nullptr, xrDestroyActionSet};  ///< The actions go with it.
  std::map<std::string_view, XrAction> actions_;
  std::vector<Handle<XrSpace>> hands_;
};

/// Nothing while it is not tracked.
[[nodiscard]] std::optional<Pose> locate(XrSpace what, XrSpace space, XrTime time);

}  // namespace cupola::display::xr
