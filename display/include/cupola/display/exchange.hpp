#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cupola/display/rig.hpp"

// Rigs from and for other software. docs/formats.md lists the formats.
namespace cupola::display {

struct ImportedRig {
  std::string text;
  std::vector<std::string> warnings;
};

/// A rig file that is equivalent to `sources`, with paths relative to `directory`.
/// Several sources must all be calibrations of single projectors, and become one output each.
/// Throws `InputError`.
[[nodiscard]] ImportedRig import_rig(std::span<const std::filesystem::path> sources,
                                     const std::filesystem::path& directory);

enum class MpcdiProfile {
  frustum,        ///< "3d": a frustum for each region, and a warp into its picture.
  screen_points,  ///< "a3": the point of the screen that each pixel lights.
};

/// An MPCDI 2.0 package with a region for each output, holding its warp and blend as the viewer's
/// centre eye needs them. By default it is "3d" if every output fits a frustum. Throws
/// `InputError`.
[[nodiscard]] std::string export_mpcdi(const Rig& rig, std::optional<MpcdiProfile> profile = {});

/// Whether `export_mpcdi` made this package, so that it can be made again.
[[nodiscard]] bool is_own_export(std::string_view bytes);

}  // namespace cupola::display
