#pragma once

#include "cupola/display/errors.hpp"

#include "console/json.hpp"

namespace cupola::tool {

/// Throws `display::InputError` for what is not JSON, or is nested deeply.
[[nodiscard]] Json parse_command(const std::string& text);

/// A command is read as a cue is, so JSON is first written as the same TOML. Throws
/// `display::InputError`.
[[nodiscard]] std::string toml_of(const Json& command);

/// What a reader's error should say to somebody who has sent no file.
[[nodiscard]] std::string reworded(const std::exception& error);

}  // namespace cupola::tool
