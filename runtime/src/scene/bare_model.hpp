#pragma once

#include <filesystem>

#include "cupola/runtime/scene.hpp"

namespace cupola::runtime {

/// A scene of one model in its own axes and units, in daylight, with a camera that frames it.
[[nodiscard]] Scene scene_of_model(const std::filesystem::path& path);

}  // namespace cupola::runtime
