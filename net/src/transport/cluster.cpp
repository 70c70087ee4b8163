#include "cupola/net/cluster.hpp"

#include <algorithm>

#include <spdlog/spdlog.h>

#include "lock/lock.hpp"
#include "transport/transport.hpp"

namespace cupola::net {
namespace {

using namespace std::chrono_literals;
using Phase = Lock::Phase;

constexpr auto retry_interval = 50ms;
constexpr auto first_reminder = 3s;
constexpr auto reminder_interval = 10s;
/// How long the last message of a show may take to arrive.
constexpr auto parting_time = 500ms;
/// A follower outwaits the leader, who knows which node is late and will say so.
constexpr double follower_patience = 1.5;

Clock::duration ticks(Seconds seconds) { return std::chrono::ceil<Clock::duration>(seconds); }

ClusterSettings validated(ClusterSettings settings) {
  if (settings.self >= settings.members.size()) {
    throw std::invalid_argument(fmt::format("self is {}, but the cluster has {} members",
                                            settings.self, settings.members.size()));
  }
  return settings;
}

}  // namespace

struct Cluster::Parts {
  Parts(ClusterSettings given, std::function<bool()> ask)
      : settings(validated(std::move(given))),
        keep_waiting(std::move(ask)),
        transport(settings.members[settings.self]) {}

  ClusterSettings settings;
  std::function<bool()> keep_waiting;
  Transport transport;
  std::optional<std::variant<Leader, Follower>> role;  ///< From `join` on.
  std::optional<Clock::time_point> next_attempt;       ///< To reach the leader.
  LinkId calling = 0;                                  ///< The latest such attempt.
  std::string last_refusal;                            ///< Why that last failed.

  Lock& lock() {
    return std::visit([](Lock& machine) -> Lock& { return machine; }, role.value());
  }

  void end(Ending ending) {
    std::visit([&](auto& machine) { machine.stop(std::move(ending)); }, role.value());
    flush();
  }

  void flush() {
    for (const Outgoing& outgoing : lock().take_outgoing()) {
      if (const auto* refusal = std::get_if<Refusal>(&outgoing.message))
        spdlog::warn(refusal->reason);
      if (std::holds_alternative<Welcome>(outgoing.message)) transport.trust(outgoing.to.front());
      transport.send(outgoing);
    }
  }

  void handle(Leader& leader, Event event) {
    if (auto* message = std::get_if<Message>(&event.what)) {
      leader.on_message(event.link, std::move(*message));
    } else if (const auto* closed = std::get_if<Closed>(&event.what)) {
      spdlog::debug("link {} closed: {}", event.link, closed->why);
      leader.on_closed(event.link, closed->why);
    }
  }

  void handle(Follower& follower, Event event) {
    if (auto* message = std::get_if<Message>(&event.what)) {
      follower.on_message(event.link, std::move(*message));
    } else if (const auto* closed = std::get_if<Closed>(&event.what)) {
      follower.on_closed(event.link, closed->why);
      if (event.link != calling) return;
      last_refusal = closed->why;
      next_attempt = Clock::now() + retry_interval;
    } else {
      last_refusal.clear();
      follower.on_connected(event.link);
    }
  }

  void serve(Clock::time_point deadline) {
    if (next_attempt && *next_attempt <= Clock::now()) {
      next_attempt.reset();
      calling = transport.connect(settings.members.front());
    }
    for (Event& event : transport.poll(deadline)) {
      std::visit([&](auto& machine) { handle(machine, std::move(event)); }, *role);
    }
    flush();
  }

  std::string awaited() const {
    const std::string what =
        std::visit([](const auto& machine) { return machine.awaited(); }, *role);
    return last_refusal.empty() ? what : fmt::format("{} ({})", what, last_refusal);
  }

  /// Serves the links until `done`. False if the show ends in order first.
  bool wait_until(const std::function<bool()>& done, Seconds timeout, std::string_view setting) {
    flush();
    const auto start = Clock::now();
    const auto deadline = start + ticks(timeout * (settings.self == 0 ? 1 : follower_patience));
    auto reminder = start + first_reminder;
    while (!done() && !lock().ending()) {
      const auto now = Clock::now();
      const double waited_s = Seconds(now - start).count();
      serve(std::min(deadline, now + retry_interval));
      if (done() || lock().ending()) break;
      if (keep_waiting && !keep_waiting()) {
        end({});
      } else if (now >= deadline) {
        end({fmt::format(
            "gave up after {:.3g} s of waiting for {}.\n  Check that it is running and "
            "can be reached, or raise {} in the rig's [cluster].",
            waited_s, awaited(), setting)});
      } else if (now >= reminder) {
        spdlog::info("waiting for {} ({:.0f} s so far)", awaited(), waited_s);
        reminder = now + reminder_interval;
      }
    }
    return done() || goes_on();
  }

  bool wait_in_frame(const std::function<bool()>& done) {
    return wait_until(done, settings.frame_timeout, "frame_timeout");
  }

  /// Throws if the show has failed.
  bool goes_on() {
    const std::optional<Ending> ending = lock().ending();
    if (!ending) return true;
    part();
    if (!ending->failure.empty()) throw ClusterError(ending->cause, ending->failure);
    return false;
  }

  void part() {
    const auto deadline = Clock::now() + parting_time;
    while (transport.closing() && Clock::now() < deadline) (void)transport.poll(deadline);
  }
};

Cluster::Cluster(ClusterSettings settings, std::function<bool()> keep_waiting)
    : parts_(std::make_unique<Parts>(std::move(settings), std::move(keep_waiting))) {}

Cluster::~Cluster() = default;

bool Cluster::leads() const { return parts_->settings.self == 0; }

const std::string& Cluster::leader_name() const { return parts_->settings.members.front().name; }

bool Cluster::join(Fingerprints fingerprints) {
  if (leads()) {
    parts_->role = Leader(parts_->settings, fingerprints);
  } else {
    parts_->role = Follower(parts_->settings, fingerprints);
    parts_->next_attempt = Clock::now();
  }
  return parts_->wait_until([&] { return parts_->lock().phase() != Phase::joining; },
                            parts_->settings.join_timeout, "join_timeout");
}

std::optional<Frame> Cluster::next_frame(const std::function<Bytes()>& step) {
  if (auto* follower = std::get_if<Follower>(&parts_->role.value())) {
    if (!parts_->wait_in_frame([&] { return follower->phase() == Phase::drawing; })) return {};
    return follower->take_frame();
  }
  auto& leader = std::get<Leader>(*parts_->role);
  if (!parts_->goes_on()) return {};
  Frame frame{leader.frames_released(), step()};
  if (frame.delta.size() > max_state_bytes) {
    throw std::length_error(fmt::format("frame {} changes {} bytes of state, and the limit is {}.",
                                        frame.number, frame.delta.size(), max_state_bytes));
  }
  leader.publish(frame);
  // Sockets are not served while this node draws, so a large delta must be on its way first.
  parts_->flush();
  if (!parts_->wait_in_frame([&] { return !parts_->transport.sending(); })) return {};
  return frame;
}

bool Cluster::await_swap(std::uint64_t state_hash) {
  const std::uint64_t released = parts_->lock().frames_released();
  std::visit([&](auto& machine) { machine.drawn(state_hash); }, *parts_->role);
  return parts_->wait_in_frame([&] { return parts_->lock().frames_released() > released; });
}

void Cluster::stop(const std::optional<std::string>& failure) {
  if (!parts_->role) return;
  const std::string& name = parts_->settings.members[parts_->settings.self].name;
  parts_->end({failure ? fmt::format("node \"{}\" failed: {}", name, *failure) : ""});
  parts_->part();
}

}  // namespace cupola::net
