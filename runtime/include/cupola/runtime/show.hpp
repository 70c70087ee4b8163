#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "cupola/display/pattern.hpp"
#include "cupola/runtime/earth.hpp"
#include "cupola/runtime/show_state.hpp"

// A scene's films, overlays and cues. docs/shows.md says what each value does.
namespace cupola::runtime {

struct Footage;

enum class Packing : std::uint8_t { mono, side_by_side, top_bottom };

/// A film, a picture, a sound or a text, shown over the world and fixed to the room.
struct Layer {
  std::string name;
  std::shared_ptr<const Footage> footage;  ///< Null for a sound alone.
  std::filesystem::path sound;             ///< The file to open, if it has any.
  double duration_s = 0;                   ///< Zero for a still.
  std::string trouble;                     ///< Why it is black, if its file is unusable.

  Layout layout = Layout::panel;
  std::optional<Packing> packing;  ///< By default as its shape suggests.
  std::optional<bool> in_dome;     ///< Whether its angles are the dome's, and not the room's.
  /// Azimuth, elevation and roll. A panel with none goes where the rig shows it best.
  std::optional<glm::dvec3> aim_deg;
  double width_deg = 60;  ///< Of a panel.
  double aperture_deg = 180;
  glm::dvec3 colour{1};
  double opacity = 1;
  double volume = 1;
  bool loop = false;
  bool visible = true;  ///< These two at the start.
  bool playing = true;
};

/// Where in its file a layer is.
[[nodiscard]] inline double position_of(const LayerState& layer, double show_time_s) {
  return glm::max(0.0, layer.playhead.at(show_time_s));
}

struct LayerChange {
  enum class Verb : std::uint8_t { hide, pause, play, show, resume };
  Verb verb = Verb::show;
  std::size_t layer = 0;
  double from_s = 0;  ///< For `play`.
};

/// The parts of `Change::weather` that count.
struct WeatherParts {
  bool visibility = false;
  bool ground_fog = false;
  bool wind = false;
  bool precipitation = false;
  bool clouds = false;

  bool operator==(const WeatherParts&) const = default;
};

/// What a cue does, or an operator asks for. Whatever it does not name stays as it is.
struct Change {
  double fade_s = 0;
  std::optional<std::size_t> cue;  ///< To be triggered. A cue's own change has none.
  std::optional<bool> playing;
  std::optional<double> seek_s;
  std::optional<double> brightness;
  std::optional<bool> blackout;
  std::optional<display::Pattern> pattern;
  std::optional<Moment> time;
  std::optional<double> time_rate;
  Conditions weather;
  WeatherParts weather_parts;
  std::optional<bool> stars;
  std::optional<bool> altazimuth_grid;
  std::optional<bool> equatorial_grid;
  std::optional<CameraGoal> camera;
  std::vector<LayerChange> layers;
};

struct Cue {
  std::string name;
  std::optional<double> at_s;  ///< On the timeline. Without it, it waits to be triggered.
  Change change;
};

/// Takes back the latest adjustment.
struct Undo {};

using Command = std::variant<Change, display::Adjustment, Undo, Markers>;

struct Scene;

/// From the keys of a cue, and `cue`. Throws `display::InputError`.
[[nodiscard]] Change parse_change(std::string_view toml, const Scene& scene);

}  // namespace cupola::runtime
