#pragma once

#include <string_view>

namespace cupola::shaders {

/// The text of a file of this directory, such as "warp.frag". Empty when there is no such file.
[[nodiscard]] std::string_view source(std::string_view name);

}  // namespace cupola::shaders
