#include <algorithm>

#include <fmt/core.h>

#include "lock/lock.hpp"

namespace cupola::net {
namespace {

using namespace std::chrono_literals;

/// How long a new leader waits for the others to turn to it, so that none misses a frame.
constexpr Seconds muster_time = 100ms;
/// A node that was dropped for being late or wrong would otherwise spoil every other frame.
constexpr Nanoseconds bench_time = 5s;

}  // namespace

bool Lock::applies(std::size_t peer) const {
  if (!view_[peer] || peer == self_) return false;
  const Standing& standing = view_[peer]->standing;
  return standing.leader == self_ &&
         (standing.role == Role::joining || standing.role == Role::following);
}

bool Lock::may_seat(std::size_t peer, std::uint64_t edition) const {
  if (!applies(peer) || peers_[peer].seated != 0) return false;
  const Standing& standing = view_[peer]->standing;
  return standing.role == Role::joining && standing.ticket == peers_[peer].offered &&
         standing.responsive && standing.clear_from && standing.holds(edition) &&
         now_ >= peers_[peer].benched_until;
}

std::vector<std::size_t> Lock::seated() const {
  std::vector<std::size_t> found;
  for (std::size_t i = 0; i < peers_.size(); ++i) {
    if (peers_[i].seated != 0) found.push_back(i);
  }
  return found;
}

std::vector<std::size_t> Lock::held_up_by() const {
  std::vector<std::size_t> late;
  for (std::size_t i = 0; i < peers_.size(); ++i) {
    const bool done = round_       ? peers_[i].seated == 0 || peers_[i].ready
                      : i == self_ ? me().holds(offer_.now.id)
                                   : may_seat(i, offer_.now.id);
    if (!done) late.push_back(i);
  }
  return late;
}

void Lock::lead() {
  make_offers();
  if (me().role == Role::gathering) return consider_starting();
  const std::vector<std::size_t> late = round_ ? held_up_by() : std::vector<std::size_t>{};
  const auto waits = [&](std::size_t peer) {
    return applies(peer) && view_[peer]->standing.responsive && view_[peer]->standing.has_state() &&
           std::ranges::count(late, peer) == 0;
  };
  if (!me().responsive && std::ranges::any_of(linked(), waits)) {
    note(true, "this node has stopped drawing, so it gives up the lead.");
    return seek();
  }
  if (round_ && round_->state_hash && waited(round_->began, policy_.frame_timeout)) {
    for (const std::size_t peer : late) {
      peers_[peer].benched_until = now_ + bench_time;
      hang_up(peer, fmt::format("it took more than {:.3g} s over the frame",
                                policy_.frame_timeout.count()));
    }
  }
  release();
}

void Lock::propose(Edition edition) {
  if (me().role == Role::leading) {
    set_offer({offer_.now, edition.id == offer_.now.id ? Edition{} : std::move(edition)});
  } else if (!me().has_state()) {
    own_edition_ = std::move(edition);
  }
}

void Lock::set_offer(Offer offer) {
  offer_ = std::move(offer);
  declined_ = 0;
  for (Peer& peer : peers_) peer.offered = 0;
}

void Lock::make_offers() {
  std::vector<std::size_t> to;
  for (std::size_t i = 0; i < peers_.size(); ++i) {
    if (!applies(i)) continue;
    const Standing& standing = view_[i]->standing;
    if (std::exchange(peers_[i].offered, standing.ticket) == standing.ticket) continue;
    if (standing.has_state() || std::ranges::count(offer_.now.rigs, standing.rig) != 0) {
      to.push_back(i);
      continue;
    }
    const std::string reason = fmt::format(
        "node \"{}\" is refused: its rig differs from the leader's. Give every node the same rig.",
        members_[i].name);
    note(true, reason);
    send({i}, Refusal{reason});
  }
  if (!to.empty()) send(std::move(to), offer_);
}

void Lock::on_decline(std::size_t peer, const Decline& decline) {
  if (!in_charge() || decline.edition != offer_.next.id) return;
  note(true, fmt::format("the edit is not taken up, since {} cannot load it: {}", name_of(peer),
                         decline.why));
  set_offer({offer_.now, {}});
}

void Lock::consider_starting() {
  if (!me().holds(offer_.now.id)) return;
  const std::vector<std::size_t> late = held_up_by();
  if (!late.empty()) {
    const bool loading = std::ranges::any_of(late, [&](std::size_t i) { return peers_[i].linked; });
    const bool patient = loading || !policy_.survives_follower;
    // A node that stands in for the first has had its wait already.
    const Nanoseconds since = self_ != 0 && !patient ? Nanoseconds(0) : role_since_;
    const Seconds limit =
        std::min(policy_.join_timeout, patient ? Seconds::max() : policy_.start_wait);
    if (!waited(since, limit)) return;
    if (!policy_.survives_follower) return stop({giving_up(limit)});
    for (const std::size_t peer : late)
      note(true, fmt::format("starting without {}. It may join at any time.", name_of(peer)));
  }
  me().role = Role::leading;
  ++me().epoch;
  own().nodes = 1;
  announce();
}

bool Lock::may_publish() const {
  if (ending_ || me().role != Role::leading || round_) return false;
  if (first_round_ && !me().clear_from) return false;
  if (!first_round_ || waited(role_since_, muster_time)) return true;
  return std::ranges::none_of(
      held_up_by(), [&](std::size_t i) { return view_[i] && view_[i]->standing.has_state(); });
}

Turn Lock::begin_turn() {
  const auto has_edit = [&](std::size_t i) { return view_[i]->standing.holds(offer_.next.id); };
  if (has_edit(self_) && std::ranges::all_of(seated(), has_edit)) {
    set_offer({offer_.next, {}});
    make_offers();
  }
  Turn turn{.number = 0, .edition = offer_.now.id, .not_before_s = {}, .term = me().ticket};
  for (std::size_t i = 0; i < peers_.size(); ++i) {
    const bool joins = may_seat(i, turn.edition);
    if ((peers_[i].seated != 0 || i == self_) && !peers_[i].note.empty())
      turn.notes.push_back({i, peers_[i].note});
    turn.needs_snapshot |= joins;
    if (!joins && i != self_) continue;
    const Status& had = *view_[i];
    turn.number = std::max({turn.number, had.next_frame, had.standing.clear_from.value_or(0)});
    if (had.next_frame > 0)
      turn.not_before_s = std::max(turn.not_before_s, std::optional(had.time_s));
  }
  return turn;
}

void Lock::publish(const Turn& turn, Step step) {
  if (ending_ || turn.term != me().ticket) return;
  if (first_round_ && !(me().clear_from && me().clear_from <= turn.number)) return;
  const std::vector<std::size_t> followers = seated();
  std::vector<std::size_t> newcomers;
  for (std::size_t i = 0; step.snapshot && i < peers_.size(); ++i) {
    if (!may_seat(i, turn.edition)) continue;
    const Status& other = *view_[i];
    // One that has applied since the turn began may be ahead of it, and waits for the next.
    if (other.standing.clear_from > turn.number ||
        (other.next_frame > 0 && other.time_s > step.time_s))
      continue;
    newcomers.push_back(i);
    if (other.standing.epoch > me().epoch) me().epoch = other.standing.epoch + 1;
  }

  Draw draw{turn.number, me().epoch, turn.edition, step.time_s, 0, last_swap_, {}};
  for (const std::size_t peer : newcomers) {
    Draw first = draw;
    first.ticket = peers_[peer].seated = view_[peer]->standing.ticket;
    first.delta = *step.snapshot;
    send({peer}, std::move(first));
    if (!first_round_)
      note(false, fmt::format("{} joins at frame {}.", name_of(peer), turn.number));
  }
  inbox_ = {turn.number, turn.edition, false, step.delta};
  draw.delta = std::move(step.delta);
  send(followers, std::move(draw));

  for (Peer& peer : peers_) peer.ready = false;
  round_ = {.number = turn.number, .began = now_};
  first_round_ = false;
  own().nodes = static_cast<std::uint32_t>(1 + followers.size() + newcomers.size());
  own().next_frame = turn.number + 1;
  own().time_s = step.time_s;
}

void Lock::on_ready(std::size_t peer, const Ready& ready) {
  if (!round_ || peers_[peer].seated == 0 || ready.number != round_->number) return;
  peers_[peer].ready = true;
  peers_[peer].state_hash = ready.state_hash;
  peers_[peer].note = ready.note;
  round_->slowest = peer;
}

void Lock::unseat(std::size_t peer, const std::string& why) {
  if (std::exchange(peers_[peer].seated, 0) == 0 || ending_) return;
  --own().nodes;
  if (thawed_ && !waited(*thawed_, 2 * policy_.node_timeout)) {
    note(true, "this node was frozen, and the others may have gone on without it.");
    return seek();
  }
  std::string loss =
      fmt::format("lost {} at frame {}: {}", name_of(peer), status().next_frame - 1, why);
  if (!loss.ends_with('.')) loss += '.';
  if (!policy_.survives_follower) return stop({loss});
  note(true, loss + " The show goes on without it.");
  if (round_ && !peers_[peer].ready) round_->slowest = peer;
}

void Lock::release() {
  if (!round_ || !round_->state_hash || !held_up_by().empty()) return;
  const Round round = *round_;
  for (const std::size_t peer : seated()) {
    if (peers_[peer].state_hash == round.state_hash) continue;
    peers_[peer].benched_until = now_ + bench_time;
    hang_up(peer, "it drew another state than the leader");
  }
  if (!round_ || ending_) return;
  round_.reset();
  const Swap swap{round.number, status().nodes, static_cast<std::uint32_t>(round.slowest),
                  now_ - round.began};
  send(seated(), swap);
  on_swap(swap);
}

}  // namespace cupola::net
