#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "cupola/display/alignment.hpp"
#include "cupola/runtime/conditions.hpp"

// What cues and an operator have done to a show. Changes that are under way are held whole, so that
// another leader can finish them.
namespace cupola::runtime {

/// A value on its way between two others, over simulated time.
struct Fade {
  double from = 0;
  double to = from;
  double start_s = 0;
  double end_s = 0;

  [[nodiscard]] double at(double time_s) const {
    return time_s >= end_s || start_s >= end_s
               ? to
               : glm::mix(from, to, glm::smoothstep(start_s, end_s, time_s));
  }
  [[nodiscard]] Fade toward(double value, double time_s, double length_s) const {
    return {at(time_s), value, time_s, time_s + length_s};
  }
  bool operator==(const Fade&) const = default;
};

/// A time that keeps pace with another, or stands still.
struct Playhead {
  double offset_s = 0;
  bool paused = false;

  [[nodiscard]] double at(double outer_s) const { return paused ? offset_s : outer_s + offset_s; }
  [[nodiscard]] static Playhead placed(double position_s, double outer_s, bool paused) {
    return {paused ? position_s : position_s - outer_s, paused};
  }
  bool operator==(const Playhead&) const = default;
};

/// How a picture lies around the viewer.
enum class Layout : std::uint8_t { dome_master, equirectangular, cube, panel };

constexpr std::array<std::string_view, 4> layout_names{"dome_master", "equirectangular", "cube",
                                                       "panel"};

struct LayerState {
  Fade presence;      ///< Of its picture and its sound.
  Playhead playhead;  ///< Against the show's timeline.
  Layout layout = Layout::panel;

  bool operator==(const LayerState&) const = default;
};

struct ConditionsFade {
  Conditions from;
  Conditions to;
  Fade progress;

  bool operator==(const ConditionsFade&) const = default;
};

/// Where a cue sends the room: to a pose, along a path, or with neither back to the scene's camera.
struct CameraGoal {
  std::optional<display::Pose> pose;
  std::optional<std::uint32_t> path;

  bool operator==(const CameraGoal&) const = default;
};

struct CameraMove {
  CameraGoal goal;
  double path_start_s = 0;  ///< On the show's timeline.
  display::Pose from;
  Fade progress{1};

  bool operator==(const CameraMove&) const = default;
};

/// Crosses in one projector's picture, for aligning it.
struct Markers {
  std::uint32_t projector = 0;
  std::vector<glm::dvec2> uv;
  std::uint32_t chosen = 0;

  bool operator==(const Markers&) const = default;
};

constexpr std::size_t max_layers = 256;
constexpr std::size_t max_adjustments = 2048;

struct ShowState {
  Playhead timeline;
  Fade brightness{1};         ///< In encoded colour, so that a fade looks even.
  Fade shutter{1};            ///< Zero is a blackout.
  Fade master_brightness{1};  ///< These two are the operator's, which no cue or seek changes.
  Fade master_shutter{1};
  Fade stars{1};
  Fade altazimuth_grid;
  Fade equatorial_grid;
  std::vector<LayerState> layers;  ///< As `Scene::layers`.
  std::optional<ConditionsFade> conditions;
  glm::dvec2 cloud_offset_m{0};  ///< Keeps the clouds where they are when the wind changes.
  CameraMove camera;
  std::optional<std::uint32_t> cue;  ///< The latest.

  /// The fingerprint of the rig that the next two are for. On any other they mean nothing.
  std::uint64_t rig = 0;
  std::vector<display::Adjustment> adjustments;  ///< Oldest first, so that each can be undone.
  Markers markers;

  /// What every output's light is multiplied by.
  [[nodiscard]] double light_at(double time_s) const {
    const double level = brightness.at(time_s) * shutter.at(time_s) * master_brightness.at(time_s) *
                         master_shutter.at(time_s);
    return glm::pow(glm::clamp(level, 0.0, 1.0), 2.2);
  }
  [[nodiscard]] bool is_blacked_out() const {
    return master_shutter.to * shutter.to * brightness.to == 0;
  }
  bool operator==(const ShowState&) const = default;
};

}  // namespace cupola::runtime
