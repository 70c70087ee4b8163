#include <algorithm>

#include <fmt/core.h>

#include "lock/election.hpp"
#include "lock/lock.hpp"

namespace cupola::net {
namespace {

using namespace std::chrono_literals;

/// Time for a link that merely broke to be made again, before its leader is replaced.
constexpr Seconds interregnum = 300ms;
/// Time for nodes that agree with this one to be found, before a refusal is taken as final.
constexpr Seconds second_opinion = 1s;

}  // namespace

bool Lock::in_charge() const { return me().role == Role::gathering || me().role == Role::leading; }

void Lock::become(Role role, std::size_t leader) {
  me().role = role;
  me().leader = static_cast<std::uint32_t>(leader);
  ++me().ticket;
  own().nodes = role == Role::leading ? 1 : 0;
  role_since_ = now_;
  offer_ = {};
  declined_ = 0;
  round_.reset();
  first_round_ = true;
  inbox_.reset();
  in_hand_.reset();
  me().clear_from.reset();
  for (Peer& peer : peers_) {
    peer.offered = peer.seated = 0;
    if (peer.linked) peer.asked = clock_;
  }
  // Followers must hear of each step, even if the next comes at once.
  announce();
}

void Lock::choose_role() {
  std::optional<std::size_t> leader = best_leader(view_);
  // A show that has lost its leader goes before one that has yet to start.
  if (!leader && !me().has_state() && !successor(view_)) leader = first_gatherer(view_);
  if (me().role != Role::seeking) {
    if (leader == me().leader) return;
    if (leader && me().has_state())
      note(false, fmt::format("{} leads a larger or newer part of the cluster.", name_of(*leader)));
    seek();
  }
  if (leader) {
    // Until a leader that others have can be reached, holding still is better than disagreeing.
    if (view_[*leader]) become(Role::joining, *leader);
    return;
  }
  for (std::size_t i = 0; i < peers_.size(); ++i) {
    if (peers_[i].linked && !view_[i]) return;
  }
  if (me().has_state()) return consider_taking_over();
  if (!successor(view_)) consider_founding();
}

// Each node says whom it has chosen before it looks at what the others have. So of two linked nodes
// that choose differently at once, at least one sees it, and waits.
std::optional<std::uint64_t> Lock::clearance() const {
  if (me().role == Role::seeking || me().role == Role::following || !first_round_) return {};
  std::uint64_t from = 0;
  for (std::size_t i = 0; i < peers_.size(); ++i) {
    if (!view_[i]) continue;
    const Standing& other = view_[i]->standing;
    if (peers_[i].asked || (other.role != Role::seeking && other.leader != me().leader)) return {};
    if (other.role <= Role::joining || i == self_) from = std::max(from, view_[i]->next_frame);
  }
  return from;
}

void Lock::consider_taking_over() {
  if (!waited(role_since_, interregnum) || successor(view_) != self_) return;
  if (me().leader != self_ && !(policy_.survives_leader && policy_.survives_follower)) {
    return stop({fmt::format("lost the leader, {}, at frame {}, and the rig says to stop then.",
                             name_of(me().leader), status().next_frame - 1)});
  }
  for (const std::optional<Status>& other : view_) {
    if (other) me().epoch = std::max(me().epoch, other->standing.epoch);
  }
  ++me().epoch;
  become(Role::leading, self_);
  set_offer({showing_, {}});
  note(true, fmt::format("this node leads from frame {} on, in epoch {}.", status().next_frame,
                         me().epoch));
}

void Lock::consider_founding() {
  const std::vector<std::size_t> others = linked();
  const auto refuses = [](const Peer& peer) { return !peer.refusal.empty(); };
  const bool timed_out = waited(role_since_, policy_.join_timeout);
  // One other node that disagrees may itself be the odd one out, unless it is the first.
  const auto refusals = std::ranges::count_if(peers_, refuses);
  if (others.empty() && waited(role_since_, second_opinion) &&
      (refuses(peers_.front()) || refusals > (timed_out ? 0 : 1))) {
    const auto by = std::ranges::find_if(peers_, refuses);
    return stop({fmt::format(R"(node "{}" is refused by {}: {}.)", members_[self_].name,
                             name_of(static_cast<std::size_t>(by - peers_.begin())), by->refusal),
                 ClusterError::Cause::refused});
  }

  const bool first_here = others.empty() || others.front() > self_;
  if (self_ != 0 && !(timed_out && first_here)) return;
  if (own_edition_.id != 0 && (self_ == 0 || policy_.survives_leader)) {
    if (self_ != 0) note(true, fmt::format("starting without the first node, {}.", name_of(0)));
    become(Role::gathering, self_);
    set_offer({own_edition_, {}});
  } else if (self_ != 0) {
    ending_ = {giving_up(policy_.join_timeout, peers_.front().refusal)};
  }
}

}  // namespace cupola::net
