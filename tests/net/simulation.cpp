#include "net/simulation.hpp"

#include <fmt/core.h>

#include "cupola/net/detail/bytes.hpp"

namespace cupola::test {
namespace {

using namespace std::chrono_literals;

constexpr Ms frame_period{16};

net::Bytes bytes_of(std::uint64_t value, double time_s) {
  net::Bytes bytes;
  net::detail::ByteWriter out(bytes);
  out.put(value);
  out.put(time_s);
  return bytes;
}

/// A delta that is missed, repeated or applied to another state gives another result.
std::uint64_t applied(std::uint64_t state, std::uint64_t delta) {
  return state * 1'000'003 + delta;
}

}  // namespace

SimulatedCluster::SimulatedCluster(std::size_t count, net::Policy policy, unsigned seed)
    : nodes(count),
      settings_{.roster = {}, .policy = policy},
      random_(seed),
      sides_(count * count) {
  for (std::size_t i = 0; i < count; ++i)
    settings_.roster.members.push_back({std::string(1, static_cast<char>('a' + i)), "host", 1});
}

void SimulatedCluster::start(std::size_t node) {
  Node& it = nodes[node];
  it.shown.clear();
  it.world = {};
  it.drawing_until.reset();
  it.awaits_swap = false;
  it.loading = 0;
  it.clock_ahead = Ms(random_() % 1'000'000);
  settings_.self = node;
  settings_.rig = it.rig;
  it.lock.emplace(settings_, now_ + it.clock_ahead);
  it.lock->propose({.id = 1, .rigs = {it.rig}});
}

void SimulatedCluster::start_all() {
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    if (!nodes[i].lock) start(i);
  }
}

void SimulatedCluster::kill(std::size_t node, bool silently) {
  nodes[node].lock.reset();
  nodes[node].frozen_until = {};
  for (std::size_t peer = 0; peer < nodes.size(); ++peer) {
    close(node, peer, silently);
    side(node, peer).last_apart = side(peer, node).last_apart = now_;
  }
  for (const auto& connection : connections_) {
    for (std::size_t end = 0; end < 2; ++end)
      connection->closed[end] |= connection->ends[end] == node;
  }
}

void SimulatedCluster::set_cut(std::size_t a, std::size_t b, bool cut) { side(a, b).cut = cut; }

void SimulatedCluster::isolate(std::size_t node, bool cut) {
  for (std::size_t peer = 0; peer < nodes.size(); ++peer)
    side(node, peer).cut = side(peer, node).cut = cut;
}

void SimulatedCluster::reset_link(std::size_t a, std::size_t b) {
  const std::shared_ptr<Connection> connection = side(a, b).connection;
  for (std::size_t end = 0; connection && end < 2; ++end) {
    connection->packets[end].clear();
    post(*connection, end, {.kind = Packet::Kind::close});
    side(a, b).last_apart = side(b, a).last_apart = now_;
  }
}

std::vector<std::size_t> SimulatedCluster::leaders() const {
  std::vector<std::size_t> found;
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    if (awake(i) && nodes[i].lock->status().standing.role == net::Role::leading) found.push_back(i);
  }
  return found;
}

bool SimulatedCluster::awake(std::size_t node) const {
  return nodes[node].lock && !nodes[node].lock->ending() && nodes[node].frozen_until <= now_;
}

void SimulatedCluster::run(Ms time) {
  for (const Ms end = now_ + time; now_ < end;) {
    now_ += step;
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      for (std::size_t j = 0; j < nodes.size(); ++j) {
        if (awake(i) && side(i, j).connection && !side(i, j).cut) continue;
        side(i, j).last_apart = side(j, i).last_apart = now_;
      }
      if (!awake(i)) continue;
      nodes[i].lock->set_clock(now_ + nodes[i].clock_ahead);
      call(i);
      deliver(i);
      settle(i);
      draw(i);
    }
    std::erase_if(connections_, [](const auto& it) { return it->closed[0] && it->closed[1]; });
  }
}

void SimulatedCluster::post(Connection& connection, std::size_t toward, Packet packet) {
  packet.arrives = now_ + Ms(random_() % static_cast<std::uint64_t>(most_delay.count() + 1));
  connection.packets[toward].push_back(std::move(packet));
}

void SimulatedCluster::close(std::size_t node, std::size_t peer, bool silently) {
  const auto connection = std::exchange(side(node, peer).connection, nullptr);
  side(node, peer).last_apart = side(peer, node).last_apart = now_;
  if (!connection) return;
  const std::size_t own = connection->ends[0] == node ? 0 : 1;
  connection->closed[own] = true;
  if (!silently) post(*connection, 1 - own, {.kind = Packet::Kind::close});
}

void SimulatedCluster::call(std::size_t node) {
  for (std::size_t peer = 0; peer < node; ++peer) {
    Side& own = side(node, peer);
    if (own.connection || own.next_call > now_) continue;
    const bool cut = own.cut || side(peer, node).cut;
    own.next_call = now_ + (cut ? 500ms : 100ms);
    if (cut || !awake(peer)) continue;
    own.connection = connections_.emplace_back(new Connection{.ends = {node, peer}});
    post(*own.connection, 1, {.kind = Packet::Kind::open});
    nodes[node].lock->on_linked(peer);
  }
}

void SimulatedCluster::deliver(std::size_t node) {
  net::Lock& lock = *nodes[node].lock;
  for (const auto& connection : connections_) {
    const std::size_t own = connection->ends[0] == node ? 0 : 1;
    const std::size_t peer = connection->ends[1 - own];
    if (connection->ends[own] != node || side(peer, node).cut) continue;
    for (auto& queue = connection->packets[own]; !queue.empty() && queue.front().arrives <= now_;) {
      Packet packet = std::move(queue.front());
      queue.pop_front();
      if (connection->closed[own]) {
        // A machine answers what is sent to a closed socket with a reset.
        if (packet.kind != Packet::Kind::close)
          post(*connection, 1 - own, {.kind = Packet::Kind::close});
      } else if (packet.kind == Packet::Kind::open) {
        settle(node);
        close(node, peer);
        side(node, peer).connection = connection;
        lock.on_linked(peer);
      } else if (side(node, peer).connection != connection) {
        connection->closed[own] = true;
      } else if (packet.kind == Packet::Kind::message) {
        lock.on_message(peer, std::move(packet.message));
      } else {
        lock.on_unlinked(peer, "the connection closed");
        close(node, peer);
      }
    }
  }
}

void SimulatedCluster::settle(std::size_t node) {
  nodes[node].lock->tick();
  const net::Effects effects = nodes[node].lock->take_effects();
  for (const auto& [to, message] : effects.outgoing) {
    for (const std::size_t peer : to) {
      if (const auto& connection = side(node, peer).connection)
        post(*connection, connection->ends[0] == peer ? 0 : 1, {.message = message});
    }
  }
  for (const std::size_t peer : effects.hang_up) close(node, peer);
  for (const auto& notice : effects.notices) nodes[node].log += notice.text + '\n';
}

void SimulatedCluster::load(Node& node) {
  const std::optional<net::Wanted> wanted = node.lock->wanted();
  if (!wanted) return;
  const std::uint64_t id = wanted->edition.id;
  if (std::exchange(node.loading, id) != id) node.loading_until = now_ + node.load_time;
  if (node.loading_until > now_) return;
  if (id == node.cannot_load) return node.lock->decline(id, "it is too big.");
  if (node.lock->hold(id)) node.loading = 0;
}

void SimulatedCluster::lead(Node& node) {
  if (node.due > now_ || !node.lock->may_publish()) return;
  node.due = now_ + frame_period;
  const net::Turn turn = node.lock->begin_turn();
  const double time_s = turn.not_before_s.value_or(0) + 0.016;
  const std::uint64_t delta = random_();
  net::Step made{time_s, bytes_of(delta, time_s)};
  if (turn.needs_snapshot) made.snapshot = bytes_of(applied(node.world.state, delta), time_s);
  node.lock->publish(turn, std::move(made));
}

void SimulatedCluster::draw(std::size_t index) {
  Node& node = nodes[index];
  net::Lock& lock = *node.lock;
  if (node.drawing_until > now_) return;
  lock.attend();
  if (std::exchange(node.drawing_until, {})) {
    lock.drawn(node.world.state + (node.misdraws ? 1 : 0));
    node.awaits_swap = true;
    settle(index);
  }
  load(node);
  if (node.awaits_swap && lock.in_frame()) return;
  if (std::exchange(node.awaits_swap, false)) present(index);
  lead(node);
  if (const std::optional<net::Frame> frame = lock.take_frame()) {
    net::detail::ByteReader in(frame->delta);
    node.world.state = applied(frame->is_snapshot ? 0 : node.world.state, in.get<std::uint64_t>());
    node.world.time_s = in.get<double>();
    node.world.number = frame->number;
    node.world.edition = frame->edition;
    node.drawing_until = now_ + node.draw_time;
  }
  settle(index);
}

void SimulatedCluster::present(std::size_t index) {
  Node& node = nodes[index];
  const std::optional<net::Release> release = node.lock->take_release();
  if (!release) return;
  node.lock->presented(now_ + node.clock_ahead);
  Shown shown = node.world;
  shown.at = now_;
  shown.release = *release;
  const auto breach = [&](std::string_view what) {
    if (violation.empty())
      violation =
          fmt::format("node {}, frame {}, {} ms: {}", index, shown.number, now_.count(), what);
  };
  if (!node.shown.empty()) {
    const Shown& last = node.shown.back();
    if (shown.number <= last.number) breach("its frame number went back");
    if (shown.time_s < last.time_s) breach("its time went back");
    if (release->epoch < last.release.epoch) breach("its epoch went back");
  }
  // Two nodes are connected once their link has been whole for long enough to say so both ways.
  const Ms hearing = 2 * (most_delay + step);
  for (auto [entry, end] = presented_.equal_range(shown.number); entry != end; ++entry) {
    const auto& [other, earlier] = entry->second;
    if (earlier.state == shown.state && earlier.edition == shown.edition) continue;
    ++disagreements;
    if (side(index, other).last_apart + hearing < earlier.at)
      breach(fmt::format("connected node {} presented another state", other));
  }
  presented_.emplace(shown.number, std::pair(index, shown));
  node.shown.push_back(shown);
}

}  // namespace cupola::test
