#pragma once

#include <string_view>

namespace cupola::runtime {

constexpr std::string_view demo_file = "approach.toml";

/// Defined by the build.
std::string_view built_in_file(std::string_view name);

}  // namespace cupola::runtime
