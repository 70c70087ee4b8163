#pragma once

#include <functional>

#include "cupola/display/headless_context.hpp"
#include "cupola/runtime/renderer.hpp"
#include "cupola/runtime/simulation.hpp"

#include "speed/report.hpp"

namespace cupola::speed {

constexpr int frames_of_a_repeat = 10;

/// Where the room is in each frame.
using Route = std::function<runtime::Pose(int frame)>;

/// The drive of configs/scenes/city.toml at 60 Hz, from that time on.
[[nodiscard]] Route along_the_street(const runtime::Scene& city, double start_s = 0);
/// Toward downtown at 900 m, looking 25 degrees down.
[[nodiscard]] Route from_the_air();

[[nodiscard]] runtime::Scene city_of(int buildings);
/// One of configs/rigs, scaled.
[[nodiscard]] display::Rig shipped_rig(const std::string& name, double scale = 1);

/// Cupola, drawing a rig's first output along a route. The scene must outlive it.
class Flight {
 public:
  Flight(const display::Rig& rig, const runtime::Scene& scene, Route route,
         runtime::Culling culling = runtime::Culling::occlusion,
         display::Signal signal = display::Signal::picture);
  ~Flight();

  void draw(int frame);
  /// The mean time of the next few frames.
  [[nodiscard]] double frame_ms();
  /// The GPU's milliseconds in each phase that takes any to speak of.
  [[nodiscard]] std::map<std::string, double> profile();
  [[nodiscard]] const display::Output& output() const;
  [[nodiscard]] double objects_drawn() const;

 private:
  display::HeadlessContext context_;
  display::Rig rig_;
  Route route_;
  runtime::SceneState state_;
  display::Output output_;
  runtime::Renderer renderer_;
  int next_ = 0;
};

}  // namespace cupola::speed
