#include "speed/flight.hpp"

#include "support/scratch.hpp"

namespace cupola::speed {

Route along_the_street(const runtime::Scene& city, double start_s) {
  return [&city, start_s](int frame) {
    return runtime::pose_on(city, city.camera.path.value(), start_s + frame / 60.0);
  };
}

Route from_the_air() {
  return [](int frame) {
    return runtime::Pose{{60, 900, 2500 - 1.5 * frame},
                         display::rotation_from_degrees({0, -25, 0})};
  };
}

runtime::Scene city_of(int buildings) {
  return runtime::parse_scene(
      test::replaced(test::contents(test::project_file("configs/scenes/city.toml")), "100000",
                     std::to_string(buildings)),
      "city.toml");
}

display::Rig shipped_rig(const std::string& name, double scale) {
  return display::scaled(display::read_rig(test::project_file("configs/rigs/" + name + ".toml")),
                         scale);
}

Flight::Flight(const display::Rig& rig, const runtime::Scene& scene, Route route,
               runtime::Culling culling, display::Signal signal)
    : rig_(rig),
      route_(std::move(route)),
      state_(runtime::Simulation(scene, rig).step(0)),
      output_(rig, 0, signal),
      renderer_(scene, culling, runtime::detail_for(rig, scene, runtime::Quality::medium)) {
  for (int frame = -3; frame < 0; ++frame) draw(frame);
}

Flight::~Flight() { context_.make_current(); }

void Flight::draw(int frame) {
  context_.make_current();
  state_.vantage.place = route_(frame);
  state_.viewer = runtime::viewer_of(state_.vantage, rig_);
  renderer_.begin_frame(state_);
  output_.draw(state_.viewer.head, [&](const display::TileView& tile) { renderer_.draw(tile); });
  display::finish_drawing();
}

double Flight::frame_ms() {
  const double all_ms = milliseconds_of([&] {
    for (int i = 0; i < frames_of_a_repeat; ++i) draw(next_++);
  });
  context_.release();
  return all_ms / frames_of_a_repeat;
}

std::map<std::string, double> Flight::profile() {
  context_.make_current();
  std::vector<runtime::Span> spans;
  {
    runtime::Profiler profiler;
    renderer_.set_profiler(&profiler);
    for (int i = 0; i < frames_of_a_repeat; ++i) {
      draw(next_++);
      profiler.enter(runtime::Phase::finish);
      profiler.collect(spans);
    }
    renderer_.set_profiler(nullptr);
  }
  context_.release();
  runtime::PhaseTotals totals;
  for (const runtime::Span& span : spans) totals.add(span);
  std::map<std::string, double> phases;
  for (std::size_t i = 0; i < totals.gpu_ms.size(); ++i) {
    if (const double ms = totals.gpu_ms[i] / frames_of_a_repeat; ms > 0.3)
      phases["ms " + std::string(runtime::phase_names[i])] = ms;
  }
  return phases;
}

const display::Output& Flight::output() const {
  context_.make_current();
  return output_;
}

double Flight::objects_drawn() const {
  context_.make_current();
  return static_cast<double>(renderer_.objects_drawn());
}

}  // namespace cupola::speed
