#pragma once

#include <string>
#include <vector>

#include "cupola/display/detail/toml_reader.hpp"
#include "cupola/display/rig.hpp"

#include "files/source_file.hpp"

// What the parts of the rig reader share.
namespace cupola::display {

using detail::NameIndex;
using detail::Names;
using detail::Range;
using detail::Table;

constexpr std::size_t max_tables = 1024;
constexpr Range room_m{-10'000, 10'000};
constexpr Range length_m{0.001, 10'000};
constexpr Range angle_deg{-360, 360};
constexpr Range opening_deg{0.1, 360};
constexpr Range throw_ratios{0.05, 100};
constexpr Range lens_shifts{-5, 5};
constexpr Range distortions{-10, 10};
constexpr Range blend_strengths{0.01, 100};
constexpr Range black_levels{0, 0.1};
constexpr Range gammas{0.1, 10};
constexpr Range gains{0, 10};

/// The rig so far, and what its tables can refer to by name.
struct Reading {
  Rig rig;
  NameIndex node_names;
  NameIndex screen_names;

  /// Loads the file that `key` names and gives it to `parse`. An error in it is reported beneath
  /// the rig's own line, and its bytes join the rig's fingerprint.
  template <typename Parse>
  auto with_file(const Table& table, std::string_view key, Parse parse) {
    const std::string written = table.text(key);
    try {
      return parse(load(written));
    } catch (const InputError& error) {
      table.fail(key, error.what());
    }
  }

  [[nodiscard]] SourceFile load(const std::string& written);
  void note(const Place& place, std::string_view message) {
    rig.notes.push_back(located(place, message));
  }
};

/// Nodes and outputs give their names to files.
[[nodiscard]] std::string read_name(const Table& table);
[[nodiscard]] glm::dquat read_orientation(const Table& table);
[[nodiscard]] Plane read_plane(const Table& table);

[[nodiscard]] ScreenSpec read_screen(const Table& table, Reading& reading);

/// The picture that optics are to fill.
struct Canvas {
  glm::dvec2 whole{1};  ///< In the display's pixels.
  glm::dvec2 half{1};   ///< What one eye gets of that in packed stereo.
  bool warped = false;
};

/// The `type`s of optics, and the keys that one of them takes.
[[nodiscard]] Names optics_types();
[[nodiscard]] Names optics_keys(std::string_view type);

/// Sets the viewport's `optics` and `squeezed`.
void read_optics(const Table& table, const Canvas& canvas, Reading& reading, Viewport& viewport);

/// The keys of a viewport of this `type`, which is "mpcdi" or one of `optics_types`.
[[nodiscard]] Names viewport_keys(std::string_view type);

/// Reads into the last viewport of `output`, whose area is set. An MPCDI region gives its size to
/// an output that has none.
void read_viewport(const Table& table, Reading& reading, OutputSpec& output);

/// Adds one output, or a monitor wall's many, to the rig.
void read_output(const Table& table, Reading& reading);

/// Throws `InputError` if no pixel of the viewport is lit.
void require_light(const Viewport& viewport);

/// `lines` gives, for each line of `text`, the line of `file` that it stands for. Empty for itself.
[[nodiscard]] Rig parse_rig(std::string_view text, const std::string& file, std::vector<int> lines);

}  // namespace cupola::display
