#include "node/director.hpp"

#include <algorithm>
#include <cmath>

#include "node/note.hpp"

namespace cupola::runtime {

Simulation simulation_for(const Scene& scene, const display::Rig& rig, const ViewOptions& view,
                          display::Pattern pattern) {
  Simulation simulation(scene, rig, view.camera, pattern);
  simulation.overrule(view.time, view.visibility_m, view.layout);
  simulation.host(view.application);
  return simulation;
}

Director::Director(const net::Turn& turn, const World& world, Content content,
                   const RunOptions& options)
    : options_(options),
      term_(turn.term),
      content_(std::move(content)),
      simulation_(simulate(content_, world.frame ? world.state.pattern : options.view.pattern)),
      governor_(world.directions.economy) {
  if (world.frame) simulation_->resume(world.state);
  if (options.replay) {
    player_.emplace(
        *options.replay,
        world.frame ? world.state.time_s : options.replay->time_s(0) + options.view.start_s,
        options.replay_speed, options.fixed_step);
  } else {
    hosts_.emplace(options, content_, world.frame ? &world.state : nullptr);
  }
  restart_clock(turn, world);
}

Director::~Director() {
  if (options_.desk) options_.desk->stand_down();
}

std::unique_ptr<Simulation> Director::simulate(const Content& content,
                                               display::Pattern pattern) const {
  return std::make_unique<Simulation>(
      simulation_for(*content.scene.value, *content.rig.value, options_.view, pattern));
}

void Director::restart_clock(const net::Turn& turn, const World& world) {
  const auto waits_for_vsync = [](const auto& output) { return output.window.vsync; };
  pacer_.emplace(rate_hz(), !options_.headless &&
                                std::ranges::any_of(content_.rig.value->outputs, waits_for_vsync));
  first_frame_ = turn.number;
  first_time_s_ = options_.view.start_s;
  if (!world.frame) return;
  // Time has passed meanwhile, as it does in any stall. So two parts of a divided cluster stay
  // close.
  const double periods =
      options_.fixed_step
          ? static_cast<double>(turn.number - *world.frame)
          : std::round(net::Seconds(net::Clock::now() - world.received).count() * rate_hz());
  first_time_s_ = world.state.time_s + std::max(periods, 1.0) / rate_hz();
}

net::Clock::time_point Director::due() const {
  const net::Seconds since_epoch(options_.fixed_step ? 0 : pacer_->due_s());
  return net::Clock::time_point(std::chrono::ceil<net::Clock::duration>(since_epoch));
}

Directions Director::directions_for(const std::map<std::size_t, NodeNote>& notes) {
  double slowest_ms = 0;
  for (const auto& [node, note] : notes) slowest_ms = std::max(slowest_ms, note.draw_ms);
  return {options_.desk && options_.desk->wants_thumbnails(), options_.trace.has_value(),
          options_.holds_rate ? governor_.see(slowest_ms * rate_hz() / 1000) : std::uint8_t{0}};
}

net::Step Director::step(const net::Turn& turn, const World& world, const Content& content,
                         const display::Controls& controls,
                         const std::map<std::size_t, NodeNote>& notes) {
  if (content.edition.id != content_.edition.id) {
    std::unique_ptr<Simulation> edited = simulate(content, world.state.pattern);
    edited->go_on_from(*simulation_, *content_.rig.value, *content.rig.value);
    simulation_ = std::move(edited);
    const double old_rate_hz = rate_hz();
    if (hosts_) hosts_->change_to(content);
    content_ = content;
    if (rate_hz() != old_rate_hz) restart_clock(turn, world);
  }
  double time_s =
      first_time_s_ +
      (options_.fixed_step
           ? static_cast<double>(turn.number - first_frame_) / rate_hz()
           : pacer_->start_frame(net::Seconds(net::Clock::now().time_since_epoch()).count()));
  if (turn.not_before_s > time_s) {
    first_time_s_ += *turn.not_before_s - time_s;
    time_s = *turn.not_before_s;
  }

  std::vector<Command> commands;
  if (options_.desk) {
    options_.desk->hear(content_.rig.value->nodes.size(), notes);
    commands = options_.desk->take_commands(content_.rig.value, content_.scene.value);
  }
  state_ =
      player_ ? player_->step(time_s, controls) : simulation_->step(time_s, controls, commands);
  if (hosts_) {
    hosts_->steer(state_, turn.number);
    state_.viewer = viewer_of(state_.vantage, *content_.rig.value);
    add_heads(notes, state_);
    round_motion(world.state, state_);
  }
  net::Step made{time_s, encode_delta(world.state, state_)};
  if (turn.needs_snapshot) made.snapshot = encode_delta({}, state_);
  const Directions directions = directions_for(notes);
  directions.append_to(made.delta);
  if (made.snapshot) directions.append_to(*made.snapshot);
  return made;
}

}  // namespace cupola::runtime
