#pragma once

#include <fmt/core.h>
#include <nlohmann/json.hpp>

namespace cupola::tool {

using Json = nlohmann::ordered_json;

/// A file's name, which messages quote, need not be UTF-8.
inline std::string text_of(const Json& json, int indent = -1) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

inline void print_json(const Json& json) { fmt::print("{}\n", text_of(json, 2)); }

}  // namespace cupola::tool
