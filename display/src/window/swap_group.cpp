#include "window/swap_group.hpp"

namespace cupola::display {
namespace {

constexpr int glx_screen = 0x800C;
/// Zero means none, for both.
constexpr unsigned group = 1;
constexpr unsigned barrier = 1;

template <typename Pointer>
void load(Pointer& pointer, SwapGroup::Function function) {
  pointer = reinterpret_cast<Pointer>(function);
}

}  // namespace

SwapGroup::SwapGroup(const Lookup& find) {
  load(current_display_, find("glXGetCurrentDisplay"));
  load(current_drawable_, find("glXGetCurrentDrawable"));
  load(current_context_, find("glXGetCurrentContext"));
  load(query_context_, find("glXQueryContext"));
  load(query_limits_, find("glXQueryMaxSwapGroupsNV"));
  load(join_, find("glXJoinSwapGroupNV"));
  load(bind_, find("glXBindSwapBarrierNV"));
}

SwapGroup::Limits SwapGroup::limits() const {
  if (!(current_display_ && current_drawable_ && current_context_ && query_context_ &&
        query_limits_ && join_ && bind_)) {
    return {};
  }
  int screen = 0;
  query_context_(current_display_(), current_context_(), glx_screen, &screen);
  Limits found;
  if (query_limits_(current_display_(), screen, &found.groups, &found.barriers) == 0) return {};
  return found;
}

bool SwapGroup::join() const {
  return limits().groups >= group && join_(current_display_(), current_drawable_(), group) != 0;
}

bool SwapGroup::bind_barrier(bool bound) const {
  return limits().barriers >= barrier && bind_(current_display_(), group, bound ? barrier : 0) != 0;
}

}  // namespace cupola::display
