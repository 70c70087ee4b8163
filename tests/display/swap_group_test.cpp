// Only NVIDIA's driver has GLX_NV_swap_group, so a mock stands in for it here.

#include "window/swap_group.hpp"

#include <map>
#include <string>

#include <gmock/gmock.h>

namespace cupola::display {
namespace {

struct MockDriver {
  unsigned groups = 0;
  unsigned barriers = 0;
  std::vector<std::string> calls{};
} driver;

SwapGroup::Function find(const char* name) {
  const auto entry = [](auto function) { return reinterpret_cast<SwapGroup::Function>(+function); };
  const std::map<std::string, SwapGroup::Function> functions{
      {"glXGetCurrentDisplay", entry([]() -> void* { return &driver; })},
      {"glXGetCurrentContext", entry([]() -> void* { return nullptr; })},
      {"glXGetCurrentDrawable", entry([] { return 77UL; })},
      {"glXQueryContext", entry([](void*, void*, int, int* screen) { return *screen = 2, 0; })},
      {"glXQueryMaxSwapGroupsNV",
       entry([](void*, int screen, unsigned* groups, unsigned* barriers) {
         *groups = driver.groups;
         *barriers = driver.barriers;
         return screen == 2 ? 1 : 0;
       })},
      {"glXJoinSwapGroupNV", entry([](void*, unsigned long window, unsigned group) {
         driver.calls.push_back("join " + std::to_string(window) + " to " + std::to_string(group));
         return 1;
       })},
      {"glXBindSwapBarrierNV", entry([](void*, unsigned group, unsigned barrier) {
         driver.calls.push_back("bind " + std::to_string(group) + " to " + std::to_string(barrier));
         return 1;
       })}};
  return functions.at(name);
}

TEST(SwapGroup, AsksOnlyForWhatTheWindowsScreenOffers) {
  const SwapGroup group(find);
  EXPECT_FALSE(group.join() || group.bind_barrier());
  driver.groups = 1;
  EXPECT_TRUE(group.join());
  EXPECT_FALSE(group.bind_barrier());
  driver.barriers = 1;
  EXPECT_TRUE(group.bind_barrier() && group.bind_barrier(false));
  EXPECT_THAT(driver.calls, testing::ElementsAre("join 77 to 1", "bind 1 to 1", "bind 1 to 0"));
  EXPECT_FALSE(SwapGroup([](const char*) { return SwapGroup::Function(); }).join());
}

}  // namespace
}  // namespace cupola::display
