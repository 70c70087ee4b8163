#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

// What this copy of Cupola is, and what has come with it.
namespace cupola::runtime {

[[nodiscard]] std::string_view version();

struct Feature {
  std::string_view name;
  std::string_view use;
  bool is_built_in = false;
};

/// Those that a build can do without.
[[nodiscard]] std::vector<Feature> optional_features();

enum class Shipped { rigs, scenes };

/// Without their ".toml", in alphabetical order.
[[nodiscard]] std::vector<std::string> shipped_names(Shipped kind);

/// `name` itself, unless it has no directory, is not there, and is that of a shipped file, with or
/// without ".toml". Throws `display::InputError` for a bare word that is neither.
[[nodiscard]] std::filesystem::path find_named(Shipped kind, const std::filesystem::path& name);

}  // namespace cupola::runtime
