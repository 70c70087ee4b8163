#include "cupola/net/cluster.hpp"

#include <algorithm>
#include <mutex>
#include <thread>

#include <spdlog/spdlog.h>

#include "cluster/links.hpp"

namespace cupola::net {
namespace {

using namespace std::chrono_literals;

constexpr auto tick_interval = 5ms;
constexpr auto first_reminder = 3s;
constexpr auto reminder_interval = 10s;

}  // namespace

// Whoever holds the baton serves the links. That is the caller's thread whenever it is waiting, so
// a frame's messages never pass between threads. The keeper fills in while the caller is away.
struct Cluster::Parts {
  using Baton = std::unique_lock<std::mutex>;

  Parts(const ClusterSettings& settings, std::function<void()> callback)
      : meanwhile(std::move(callback)), links(settings), lock(links.lock()) {
    if (settings.roster.members.size() > 1)
      keeper = std::jthread([this](const std::stop_token& stop) { keep(stop); });
  }

  void keep(const std::stop_token& stop) {
    while (!stop.stop_requested()) {
      std::this_thread::sleep_for(tick_interval);
      const Baton baton(mutex, std::try_to_lock);
      if (baton && !parted) links.serve(Clock::now());
    }
  }

  /// Runs the caller's own code, which may take any time and may use the cluster.
  template <typename Action>
  static void without(Baton& baton, const Action& action) {
    baton.unlock();
    action();
    baton.lock();
  }

  /// Serves the links until `done` or the end of the show, looking again at `wake` at the latest.
  template <typename Done>
  void wait(Baton& baton, Done done, Clock::time_point wake = Clock::time_point::max()) {
    const auto start = Clock::now();
    auto reminder = start + first_reminder;
    lock.attend();
    while (!done() && !lock.ending()) {
      const auto now = Clock::now();
      if (now >= next_meanwhile) {
        next_meanwhile = now + tick_interval;
        if (meanwhile) without(baton, meanwhile);
        continue;
      }
      if (now >= reminder && wake == Clock::time_point::max()) {
        spdlog::info("waiting for {} ({:.0f} s so far)", lock.awaited(),
                     Seconds(now - start).count());
        reminder = now + reminder_interval;
      }
      links.serve(std::min(wake, next_meanwhile));
      lock.attend();
    }
  }

  void publish(Baton& baton, const Leadership& leadership) {
    // The wait on sockets is only good to a millisecond.
    const auto due = leadership.due ? leadership.due() : Clock::time_point();
    wait(
        baton, [&] { return Clock::now() + 1ms >= due || !lock.may_publish(); }, due - 1ms);
    if (!lock.may_publish()) return;
    const Turn turn = lock.begin_turn();
    Step step;
    without(baton, [&] {
      std::this_thread::sleep_until(due);
      step = leadership.step(turn);
    });
    const std::size_t bytes =
        std::max(step.delta.size(), step.snapshot ? step.snapshot->size() : 0);
    if (bytes > max_state_bytes) {
      throw std::length_error(fmt::format("frame {} has {} bytes of state, and the limit is {}.",
                                          turn.number, bytes, max_state_bytes));
    }
    lock.set_clock(Clock::now().time_since_epoch());
    lock.publish(turn, std::move(step));
    if (!parted) links.settle();
  }

  void part() {
    if (!std::exchange(parted, true)) links.part();
  }

  /// Throws if the show has failed.
  void conclude() {
    part();
    if (const Ending& ending = lock.ending().value(); !ending.failure.empty())
      throw ClusterError(ending.cause, ending.failure);
  }

  std::function<void()> meanwhile;
  Clock::time_point next_meanwhile;
  std::uint64_t frame = 0;
  Clock::time_point frame_began;

  std::mutex mutex;
  Links links;
  Lock& lock;
  bool parted = false;
  std::jthread keeper;
};

Cluster::Cluster(const ClusterSettings& settings, std::function<void()> meanwhile) {
  if (settings.self >= settings.roster.members.size()) {
    throw std::invalid_argument(fmt::format("self is {}, but the cluster has {} members",
                                            settings.self, settings.roster.members.size()));
  }
  parts_ = std::make_unique<Parts>(settings, std::move(meanwhile));
}

Cluster::~Cluster() = default;

Role Cluster::role() const {
  const Parts::Baton baton(parts_->mutex);
  return parts_->lock.status().standing.role;
}

double Cluster::time_s() const {
  const Parts::Baton baton(parts_->mutex);
  return parts_->lock.leaders_status().time_s;
}

std::uint32_t Cluster::term() const {
  const Parts::Baton baton(parts_->mutex);
  return parts_->lock.status().standing.ticket;
}

void Cluster::propose(Edition edition) {
  const Parts::Baton baton(parts_->mutex);
  parts_->lock.propose(std::move(edition));
}

std::uint64_t Cluster::proposed() const {
  const Parts::Baton baton(parts_->mutex);
  return parts_->lock.offer().next.id;
}

std::optional<Wanted> Cluster::wanted() const {
  const Parts::Baton baton(parts_->mutex);
  return parts_->lock.wanted();
}

bool Cluster::hold(std::uint64_t edition) {
  const Parts::Baton baton(parts_->mutex);
  return parts_->lock.hold(edition);
}

void Cluster::decline(std::uint64_t edition, const std::string& why) {
  const Parts::Baton baton(parts_->mutex);
  parts_->lock.decline(edition, why);
}

std::optional<Frame> Cluster::next_frame(const Leadership& leadership) {
  Parts& p = *parts_;
  if (p.meanwhile) p.meanwhile();
  p.next_meanwhile = Clock::now() + tick_interval;
  Parts::Baton baton(p.mutex);
  for (std::optional<Frame> frame; !p.lock.ending();) {
    p.wait(baton, [&] { return (frame = p.lock.take_frame()) || p.lock.may_publish(); });
    if (frame) {
      p.frame = frame->number;
      p.frame_began = Clock::now();
      return frame;
    }
    p.publish(baton, leadership);
  }
  p.conclude();
  return {};
}

std::optional<Release> Cluster::await_swap(std::uint64_t state_hash, Bytes note) {
  if (note.size() > max_note_bytes)
    throw std::length_error(
        fmt::format("a note has {} bytes, and the limit is {}.", note.size(), max_note_bytes));
  Parts& p = *parts_;
  const Seconds drawing = Clock::now() - p.frame_began;
  Parts::Baton baton(p.mutex);
  p.lock.attend();
  // A leader first counts those who were ready before it, so that none of them is called slow.
  if (p.lock.status().standing.role == Role::leading && !p.parted) p.links.serve(Clock::now());
  p.lock.drawn(state_hash, std::move(note));
  if (!p.parted) p.links.settle();
  p.wait(baton, [&] { return !p.lock.in_frame(); });
  const std::optional<Release> release = p.lock.take_release();
  if (release) {
    p.links.report_frame(p.frame, drawing, release->skew);
  } else if (p.lock.ending()) {
    p.conclude();
  }
  return release;
}

void Cluster::presented(Clock::time_point time) {
  const Parts::Baton baton(parts_->mutex);
  parts_->lock.presented(time.time_since_epoch());
}

void Cluster::stop() {
  const Parts::Baton baton(parts_->mutex);
  parts_->lock.stop({});
  parts_->part();
}

void Cluster::leave(const std::string& why) {
  const Parts::Baton baton(parts_->mutex);
  parts_->lock.leave(why);
  parts_->part();
}

}  // namespace cupola::net
