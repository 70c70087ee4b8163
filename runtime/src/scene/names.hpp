#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "cupola/display/detail/toml_reader.hpp"

// Finding a scene's entities, kinds, paths, layers and cues by their `name`.
namespace cupola::runtime {

/// The size of `all` if there is none. What has no name is never found.
template <typename Named>
std::size_t find_name(const std::vector<Named>& all, std::string_view name) {
  if (name.empty()) return all.size();
  return static_cast<std::size_t>(std::ranges::find(all, name, &Named::name) - all.begin());
}

/// A sentence for the error about a name that was not found.
template <typename Named>
std::string suggest_name(const std::vector<Named>& all, std::string_view name) {
  display::detail::Names names;
  for (const Named& other : all) {
    if (!other.name.empty()) names.push_back(other.name);
  }
  return display::detail::suggestion(name, names);
}

}  // namespace cupola::runtime
