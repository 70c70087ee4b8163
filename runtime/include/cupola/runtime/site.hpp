#pragma once

#include <filesystem>
#include <optional>

#include "cupola/display/rig.hpp"
#include "cupola/net/member.hpp"

// What a machine brings to a cluster: its key, its cache and its display.
namespace cupola::runtime {

struct KeyChoice {
  std::optional<std::filesystem::path> file{};
  bool insecure = false;

  /// The key that the rig's links are to use: this choice's, the rig's, or if it has an address
  /// beyond loopback the user's usual one. Throws `display::InputError` if it needs one and has
  /// none.
  [[nodiscard]] std::optional<net::Key> for_rig(const display::Rig& rig) const;
};

[[nodiscard]] std::filesystem::path usual_key_file();
[[nodiscard]] std::filesystem::path usual_cache();

/// Sets DISPLAY to the node's own. A login through SSH has none, so there it is by default ":0".
void choose_display(const display::NodeSpec& node, bool through_ssh);

}  // namespace cupola::runtime
