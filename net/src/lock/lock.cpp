#include "lock/lock.hpp"

#include <algorithm>

#include <fmt/format.h>

namespace cupola::net {
namespace {

using namespace std::chrono_literals;

/// Links that nothing depends on beat slowly, or a large cluster would spend its time on them.
constexpr Seconds idle_beat = 1s;
constexpr Seconds idle_silence = 3s;
constexpr Seconds slowest_beat = 50ms;

/// Whether others may be waiting for a node with this status.
bool is_pivotal(const std::optional<Status>& status) {
  if (!status) return false;
  const Standing& standing = status->standing;
  return standing.role == Role::leading || (standing.role == Role::seeking && standing.has_state());
}

}  // namespace

Lock::Lock(const ClusterSettings& settings, Nanoseconds clock)
    : members_(settings.roster.members),
      self_(settings.self),
      policy_(settings.policy),
      clock_(clock),
      peers_(members_.size()),
      view_(members_.size()) {
  view_.at(self_).emplace().standing.rig = settings.rig;
}

void Lock::set_clock(Nanoseconds clock) {
  const Nanoseconds gap = clock - std::exchange(clock_, clock);
  const auto longest = std::chrono::ceil<Nanoseconds>(policy_.node_timeout / 4);
  now_ += peers_.size() > 1 ? std::min(gap, longest) : gap;
  if (gap > 3 * longest) thawed_ = now_;
}

void Lock::tick() {
  if (ending_) return;
  me().responsive = !waited(attended_, policy_.frame_timeout);
  watch_links();
  choose_role();
  me().clear_from = clearance();
  if (in_charge()) lead();
  announce();
}

void Lock::on_linked(std::size_t peer) {
  on_unlinked(peer, "it called again");
  peers_[peer].linked = true;
  peers_[peer].heard = now_;
  peers_[peer].refusal.clear();
  if (ending_) effects_.outgoing.push_back({{peer}, Leave{"it is ending"}});
}

void Lock::on_unlinked(std::size_t peer, const std::string& why) {
  if (!peers_[peer].linked) return;
  unseat(peer, why);
  Peer forgotten;
  forgotten.benched_until = peers_[peer].benched_until;
  peers_[peer] = forgotten;
  view_[peer].reset();
  if (ending_ || me().leader != peer || me().role == Role::seeking) return;
  if (me().role == Role::following) {
    note(true, fmt::format("lost the leader, {}, at frame {}: {}.", name_of(peer),
                           status().next_frame - 1, why));
  }
  seek();
}

void Lock::on_refused(std::size_t peer, const std::string& why) {
  if (std::exchange(peers_[peer].refusal, why) != why && me().has_state())
    note(true, fmt::format("cannot link with {}: {}.", name_of(peer), why));
}

void Lock::on_message(std::size_t peer, Message message) {
  if (ending_ || !peers_[peer].linked) return;
  on_heard(peer);
  // What a former leader or follower had already sent is no fault, and is passed over.
  const bool from_leader = me().leader == peer && me().role != Role::seeking;
  if (const auto* status = std::get_if<Status>(&message)) {
    on_status(peer, *status);
  } else if (const auto* ready = std::get_if<Ready>(&message)) {
    on_ready(peer, *ready);
  } else if (auto* draw = std::get_if<Draw>(&message)) {
    if (from_leader) on_draw(std::move(*draw));
  } else if (const auto* swap = std::get_if<Swap>(&message)) {
    if (from_leader) on_swap(*swap);
  } else if (auto* offer = std::get_if<Offer>(&message)) {
    if (from_leader) set_offer(std::move(*offer));
  } else if (auto* refusal = std::get_if<Refusal>(&message)) {
    if (from_leader) ending_ = {std::move(refusal->reason), ClusterError::Cause::refused};
  } else if (const auto* decline = std::get_if<Decline>(&message)) {
    on_decline(peer, *decline);
  } else if (auto* told = std::get_if<Stop>(&message)) {
    on_stop(peer, std::move(*told));
  } else if (const auto* left = std::get_if<Leave>(&message)) {
    hang_up(peer, left->why);
  } else {
    hang_up(peer, "it sent a message that is not for nodes");
  }
}

void Lock::on_status(std::size_t peer, const Status& status) {
  const Standing& standing = status.standing;
  if (standing.leader >= members_.size() ||
      (standing.role >= Role::gathering && standing.leader != peer)) {
    return hang_up(peer, "it named a leader that cannot be");
  }
  if (view_[peer] && view_[peer]->standing.ticket != standing.ticket) peers_[peer].told.reset();
  if (!view_[peer] || status.echo.answers >= peers_[peer].asked) peers_[peer].asked.reset();
  view_[peer] = status;
  peers_[peer].clock.hear(status.echo, clock_);
  if (standing.ticket != peers_[peer].seated) unseat(peer, "it turned to another leader");
  if (me().leader != peer || me().role != Role::following) return;
  if (standing.role == Role::leading) {
    own().nodes = status.nodes;
  } else {
    note(true, fmt::format("{} has stopped leading.", name_of(peer)));
    seek();
  }
}

void Lock::on_stop(std::size_t peer, Stop stop_message) {
  // The leader's last release may still be on its way, and its own stop will come behind that.
  if (me().role == Role::following && peer != me().leader)
    return send({me().leader}, std::move(stop_message));
  stop({std::move(stop_message.failure), ClusterError::Cause::told});
}

void Lock::stop(Ending ending) {
  send(linked(), Stop{ending.failure});
  if (!ending_) ending_ = std::move(ending);
}

void Lock::leave(const std::string& why) {
  send(linked(), Leave{why});
  if (!ending_) ending_.emplace();
}

void Lock::watch_links() {
  for (std::size_t i = 0; i < peers_.size(); ++i) {
    Peer& peer = peers_[i];
    if (!peer.linked) continue;
    const bool watched = is_pivotal(view_[self_]) || is_pivotal(view_[i]) || peer.asked;
    if (std::exchange(peer.watched, watched) != watched) peer.heard = now_;
    const Seconds limit = policy_.node_timeout + (watched ? Seconds(0) : idle_silence);
    if (waited(peer.heard, limit))
      hang_up(i, fmt::format("it was silent for {:.0f} ms", limit.count() * 1000));
  }
}

void Lock::announce() {
  const bool changed = std::exchange(announced_, me()) != me();
  const Seconds beat = std::min(policy_.node_timeout / 5, slowest_beat);
  for (std::size_t i = 0; i < peers_.size(); ++i) {
    Peer& peer = peers_[i];
    if (!peer.linked) continue;
    if (!changed && peer.told && !waited(*peer.told, peer.watched ? beat : idle_beat)) continue;
    peer.told = now_;
    Status told = status();
    told.echo = peer.clock.echo(clock_);
    send({i}, told);
  }
}

void Lock::hang_up(std::size_t peer, const std::string& why) {
  effects_.hang_up.push_back(peer);
  on_unlinked(peer, why);
}

std::vector<std::size_t> Lock::linked() const {
  std::vector<std::size_t> found;
  for (std::size_t i = 0; i < peers_.size(); ++i) {
    if (peers_[i].linked) found.push_back(i);
  }
  return found;
}

void Lock::send(std::vector<std::size_t> to, Message message) {
  if (!ending_ && !to.empty()) effects_.outgoing.push_back({std::move(to), std::move(message)});
}

void Lock::note(bool warning, std::string text) {
  effects_.notices.push_back({warning, std::move(text)});
}

std::string Lock::awaited() const {
  if (in_charge()) {
    std::vector<std::string> late;
    for (const std::size_t member : held_up_by()) late.push_back(name_of(member));
    return fmt::format("{} to {}", fmt::join(late, ", "),
                       round_ ? fmt::format("draw frame {}", round_->number) : "be ready");
  }
  if (me().role == Role::seeking)
    return me().has_state() ? "a leader" : fmt::format("the leader, {}, to start", name_of(0));
  if (wanted()) return "the show to load";
  return fmt::format("the leader, {}, to go on", name_of(me().leader));
}

std::string Lock::giving_up(Seconds after, const std::string& refusal) const {
  return fmt::format(
      "gave up after {:.3g} s of waiting for {}{}.\n  Check that it is running and can be "
      "reached, or raise join_timeout in the rig's [cluster].",
      after.count(), awaited(), refusal.empty() ? "" : " (" + refusal + ')');
}

}  // namespace cupola::net
