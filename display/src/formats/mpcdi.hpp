#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "cupola/display/viewport.hpp"

#include "files/archive.hpp"
#include "files/element.hpp"

// VESA's Multiple Projector Common Data Interchange, versions 1 and 2.
namespace cupola::display {

/// Where producers disagree, or a file does not say. What is left open is guessed from the file.
struct MpcdiChoices {
  std::optional<bool> reversed_yaw{};
  std::optional<bool> offsets{};  ///< The warp displaces the picture, rather than addressing it.
  std::optional<bool> top_row_first{};
  std::optional<bool> centres{};       ///< Samples sit at cell centres, not from edge to edge.
  std::optional<bool> whole_buffer{};  ///< A 2d warp addresses the buffer, not its own region.
  std::optional<bool> z_up{};          ///< Of a3 points.
  std::optional<double> unit_m{};
  std::optional<double> alpha_gamma{};
};

/// A choice between two things, with the key and the words that a rig file has for it.
struct MpcdiSwitch {
  std::optional<bool> MpcdiChoices::*choice;
  const char* key;
  std::string_view no;
  std::string_view yes;
};

constexpr std::array<MpcdiSwitch, 6> mpcdi_switches{{
    {&MpcdiChoices::reversed_yaw, "yaw", "standard", "reversed"},
    {&MpcdiChoices::offsets, "warp_values", "absolute", "offsets"},
    {&MpcdiChoices::top_row_first, "first_row", "bottom", "top"},
    {&MpcdiChoices::centres, "grid", "edges", "centres"},
    {&MpcdiChoices::whole_buffer, "coordinates", "region", "buffer"},
    {&MpcdiChoices::z_up, "up", "y", "z"},
}};

struct MpcdiRegion {
  std::string id;
  glm::ivec2 size{0};
  glm::dvec2 origin{0};  ///< In its buffer, as shares from the top left.
  glm::dvec2 extent{1};
  glm::dvec2 buffer_size{0};
  const Element* element = nullptr;
  const Element* files = nullptr;  ///< Its fileset, if it has one.
};

struct MpcdiView {
  glm::ivec2 size{0};
  Optics optics;
  std::shared_ptr<const Warp> warp;
  std::optional<glm::dvec3> viewpoint;
  Shade alpha;
  Shade beta;
  std::optional<glm::dvec2> content_size;  ///< For profile 2d: the picture that the warp addresses.
  MpcdiChoices choices;                    ///< All that applied, whether given or guessed.
  std::uint64_t loose_files = 0;           ///< A hash of those read from beside a bare manifest.
};

/// A zipped package, or a bare manifest with its files beside it. It throws `InputError`.
class Mpcdi {
 public:
  explicit Mpcdi(SourceFile file);
  Mpcdi(const Mpcdi&) = delete;
  Mpcdi& operator=(const Mpcdi&) = delete;
  ~Mpcdi() = default;

  [[nodiscard]] const std::vector<MpcdiRegion>& regions() const { return regions_; }
  [[nodiscard]] std::size_t find(const std::string& id) const;

  /// Adds to `notes` each guess that it makes, and what it leaves out.
  [[nodiscard]] MpcdiView view(std::size_t region, MpcdiChoices choices,
                               std::vector<std::string>& notes) const;

 private:
  class ViewBuilder;

  [[nodiscard]] std::optional<SourceFile> member(const std::string& name) const;

  std::filesystem::path path_;
  std::optional<Archive> archive_;
  Element manifest_;
  std::string profile_;
  std::vector<MpcdiRegion> regions_;
};

}  // namespace cupola::display
