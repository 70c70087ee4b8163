#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "cupola/display/rig.hpp"

namespace cupola::tool {

struct SshChoice {
  std::optional<std::filesystem::path> config;  ///< In place of ~/.ssh/config.
  std::optional<std::string> program;           ///< Cupola's path on the nodes.
};

/// The command that runs Cupola with `arguments` on the node's machine. Each of them arrives as it
/// is, whatever characters it has. Throws `display::InputError`.
[[nodiscard]] std::vector<std::string> through_ssh(const SshChoice& ssh,
                                                   const display::NodeSpec& node,
                                                   const std::vector<std::string>& arguments);

}  // namespace cupola::tool
