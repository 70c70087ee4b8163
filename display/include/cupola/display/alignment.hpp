#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "cupola/display/detail/toml_reader.hpp"
#include "cupola/display/rig.hpp"

// Lining projectors up while a show runs. A projector's number counts the rig's viewports of type
// "projector", in the order of the file.
namespace cupola::display {

/// All that can be adjusted of one projector, as the rig file has it.
struct Alignment {
  glm::dvec3 position{0};
  glm::dvec3 orientation_deg{0};
  double throw_ratio = 0;        ///< Zero for a fisheye lens.
  double lens_aperture_deg = 0;  ///< Zero for any other.
  glm::dvec2 lens_shift{0};
  glm::dvec2 distortion{0};
  double blend_strength = 1;
  double black_level = 0;
  double gamma = 2.2;  ///< These two are its output's.
  glm::dvec3 gain{1};

  bool operator==(const Alignment&) const = default;
};

/// A member of an alignment, under its key in the rig file.
struct AlignmentField {
  std::string_view key;
  std::span<double> values;
  detail::Range range;
  bool of_output = false;
};

/// Those that its lens has. They refer into `alignment`.
[[nodiscard]] std::vector<AlignmentField> fields_of(Alignment& alignment);

/// Whether they are the same to as many digits as are saved.
[[nodiscard]] bool is_alike(Alignment a, Alignment b);

struct Adjustment {
  std::uint32_t projector = 0;
  Alignment alignment;

  bool operator==(const Adjustment&) const = default;
};

struct ProjectorIndex {
  std::size_t output = 0;
  std::size_t viewport = 0;
};

[[nodiscard]] std::vector<ProjectorIndex> projectors_of(const Rig& rig);
[[nodiscard]] const Viewport& viewport_of(const Rig& rig, std::size_t projector);

/// As it is after the adjustments, of which later ones win.
[[nodiscard]] Alignment alignment_of(const Rig& rig, std::size_t projector,
                                     std::span<const Adjustment> adjustments = {});
[[nodiscard]] Projector aligned(Projector projector, const Alignment& alignment);
/// Adjustments of projectors that the rig does not have are left out.
[[nodiscard]] Rig aligned(Rig rig, std::span<const Adjustment> adjustments);

/// Throws `InputError` for what a rig file would be refused for.
void require_usable(const Rig& rig, Adjustment adjustment);

/// `text`, from which `rig` was read, with the adjustments written in. All else stays byte for
/// byte. Throws `InputError`.
[[nodiscard]] std::string rewrite_rig(std::string text, const Rig& rig,
                                      std::span<const Adjustment> adjustments);

/// A place in a projector's picture that has been seen to land on a known point of the room.
struct Sighting {
  glm::dvec2 uv{0};
  glm::dvec3 point{0};
};

constexpr std::size_t least_sightings = 6;
constexpr std::size_t max_sightings = 64;

struct Solution {
  Alignment alignment;
  std::vector<double> residuals_px;  ///< For each sighting.
  double rms_px = 0;
};

/// The position, orientation, throw ratio or aperture, and lens shift that fit best. What the
/// sightings leave open stays near `start`. Throws `InputError`.
[[nodiscard]] Solution solve_alignment(const Projector& projector, const Alignment& start,
                                       glm::dvec2 size_px, std::span<const Sighting> sightings);

}  // namespace cupola::display
