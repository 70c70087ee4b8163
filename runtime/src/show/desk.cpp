#include "cupola/runtime/desk.hpp"

#include <algorithm>

namespace cupola::runtime {

struct Desk::Order {
  enum class Stage { waiting, taken, shown, outdated, lost };
  Command command;
  std::shared_ptr<const display::Rig> rig;
  std::shared_ptr<const Scene> scene;
  Stage stage = Stage::waiting;
};

std::shared_ptr<const Desk::View> Desk::view() const {
  const std::scoped_lock guard(mutex_);
  return view_;
}

std::vector<Desk::Health> Desk::health() const {
  const std::scoped_lock guard(mutex_);
  return health_;
}

std::string Desk::thumbnail(std::size_t output) {
  const std::scoped_lock guard(mutex_);
  if (net::Clock::now() > thumbnails_until_) thumbnails_.clear();
  thumbnails_until_ = net::Clock::now() + std::chrono::seconds(5);
  const auto found = thumbnails_.find(output);
  return found != thumbnails_.end() ? found->second : std::string();
}

void Desk::send(const Command& command, const View& made_for, net::Seconds patience) {
  const auto order = std::make_shared<Order>(Order{command, made_for.rig, made_for.scene});
  std::unique_lock guard(mutex_);
  if (!view_) throw Unavailable("this node does not lead.");
  if (orders_.size() == most_waiting) throw Unavailable("too many commands are waiting.");
  orders_.push_back(order);
  if (patience <= net::Seconds(0)) return;
  if (!settled_.wait_for(guard, patience, [&] { return order->stage >= Order::Stage::shown; })) {
    // A command that was reported as failed must not strike later.
    if (order->stage == Order::Stage::taken) return;
    std::erase(orders_, order);
    throw Unavailable("no frame has been made in time, so the command is dropped.");
  }
  if (order->stage == Order::Stage::outdated)
    throw Unavailable("the show was edited meanwhile. Send the command again.");
  if (order->stage == Order::Stage::lost) throw Unavailable("this node no longer leads.");
}

std::vector<Command> Desk::take_commands(const std::shared_ptr<const display::Rig>& rig,
                                         const std::shared_ptr<const Scene>& scene) {
  const std::scoped_lock guard(mutex_);
  std::vector<Command> commands;
  for (const std::shared_ptr<Order>& order : orders_) {
    if (order->stage != Order::Stage::waiting) continue;
    const bool fits =
        std::holds_alternative<Change>(order->command) ? order->scene == scene : order->rig == rig;
    order->stage = fits ? Order::Stage::taken : Order::Stage::outdated;
    if (fits) commands.push_back(order->command);
  }
  return commands;
}

bool Desk::wants_thumbnails() const {
  const std::scoped_lock guard(mutex_);
  return net::Clock::now() < thumbnails_until_;
}

void Desk::hear(std::size_t node_count, const std::map<std::size_t, NodeNote>& notes) {
  const std::scoped_lock guard(mutex_);
  health_.resize(node_count);
  for (std::size_t node = 0; node < node_count; ++node) {
    Health& health = health_[node];
    if (!notes.contains(node)) {
      health = {};
      continue;
    }
    const NodeNote& note = notes.at(node);
    health.in_lock = true;
    health.draw_ms.push_back(note.draw_ms);
    if (health.draw_ms.size() > frames_remembered) health.draw_ms.pop_front();
    health.skew_ms = note.skew_ms;
    health.trouble = note.trouble;
    if (!note.thumbnail.empty() && view_ && note.output < view_->rig->outputs.size())
      thumbnails_[note.output] = note.thumbnail;
  }
}

void Desk::presented(View view) {
  auto shared = std::make_shared<const View>(std::move(view));
  const std::scoped_lock guard(mutex_);
  view_.swap(shared);
  for (const std::shared_ptr<Order>& order : orders_) {
    if (order->stage == Order::Stage::taken) order->stage = Order::Stage::shown;
  }
  if (std::erase_if(orders_,
                    [](const auto& order) { return order->stage != Order::Stage::waiting; }) > 0)
    settled_.notify_all();
}

void Desk::stand_down() {
  const std::scoped_lock guard(mutex_);
  view_.reset();
  health_.clear();
  for (const std::shared_ptr<Order>& order : orders_) order->stage = Order::Stage::lost;
  orders_.clear();
  settled_.notify_all();
}

}  // namespace cupola::runtime
