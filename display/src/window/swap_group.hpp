#pragma once

#include <functional>

namespace cupola::display {

/// GLX_NV_swap_group, by which windows swap as one, and machines with a sync card do too.
class SwapGroup {
 public:
  using Function = void (*)();
  using Lookup = std::function<Function(const char* name)>;

  /// `find` gives GLX's functions by name.
  explicit SwapGroup(const Lookup& find);

  /// Puts the window whose context is current into the group. False if the driver will not.
  [[nodiscard]] bool join() const;

  /// Ties the group to those of other machines, or unties it. False if there is no sync card.
  [[nodiscard]] bool bind_barrier(bool bound = true) const;

 private:
  struct Limits {
    unsigned groups = 0;
    unsigned barriers = 0;
  };
  [[nodiscard]] Limits limits() const;

  // Xlib's own types are a Display*, an XID and an int.
  void* (*current_display_)();
  unsigned long (*current_drawable_)();
  void* (*current_context_)();
  int (*query_context_)(void*, void*, int, int*);
  int (*query_limits_)(void*, int, unsigned*, unsigned*);
  int (*join_)(void*, unsigned long, unsigned);
  int (*bind_)(void*, unsigned, unsigned);
};

}  // namespace cupola::display
