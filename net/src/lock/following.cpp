// What a node does with editions and frames, whether they come from another node or from itself.

#include <fmt/core.h>

#include "lock/lock.hpp"

namespace cupola::net {

std::optional<Wanted> Lock::wanted() const {
  if (ending_) return {};
  const bool has_now = me().holds(offer_.now.id);
  // Only two editions fit, and until its first frame a node needs the spare place for `now`.
  if (has_now && offer_.now.id != me().showing) return {};
  const Edition& edition = has_now ? offer_.next : offer_.now;
  if (edition.id == 0 || edition.id == declined_ || me().holds(edition.id)) return {};
  return Wanted{edition, me().leader, view_[me().leader]->standing.role == Role::leading, has_now};
}

bool Lock::hold(std::uint64_t edition) {
  std::optional<Wanted> now_wanted = wanted();
  if (!now_wanted || now_wanted->edition.id != edition) return false;
  prepared_ = std::move(now_wanted->edition);
  me().prepared = edition;
  return true;
}

void Lock::decline(std::uint64_t edition, const std::string& why) {
  declined_ = edition;
  if (in_charge()) return on_decline(self_, {edition, why});
  if (me().role != Role::seeking) send({me().leader}, Decline{edition, why});
}

void Lock::on_draw(Draw draw) {
  const bool seats = me().role == Role::joining && draw.ticket == me().ticket;
  if (!seats && me().role != Role::following) return;
  if (const auto from = clearance(); seats && (!from || draw.number < from))
    return become(Role::joining, me().leader);
  if (inbox_ || in_hand_ || draw.number < status().next_frame || !me().holds(draw.edition) ||
      (!seats && draw.ticket != 0)) {
    return hang_up(me().leader, "it sent a frame out of turn");
  }
  if (seats) {
    me().role = Role::following;
    own().nodes = view_[me().leader]->nodes;
    if (me().has_state()) {
      note(false, fmt::format("following {} from frame {} on, in epoch {}.", name_of(me().leader),
                              draw.number, draw.epoch));
    }
  }
  leaders_last_swap_ = seats ? std::nullopt : draw.last_swap;
  me().epoch = draw.epoch;
  own().next_frame = draw.number + 1;
  own().time_s = draw.time_s;
  inbox_ = {draw.number, draw.edition, seats, std::move(draw.delta)};
}

std::optional<Frame> Lock::take_frame() {
  if (!inbox_ || ending_) return {};
  if (inbox_->edition != me().showing) {
    showing_ = std::exchange(prepared_, {});
    me().showing = std::exchange(me().prepared, 0);
  }
  in_hand_ = inbox_->number;
  return std::exchange(inbox_, {});
}

void Lock::drawn(std::uint64_t state_hash, Bytes note) {
  if (!in_hand_) return;
  if (!round_) return send({me().leader}, Ready{*in_hand_, state_hash, std::move(note)});
  peers_[self_].note = std::move(note);
  round_->state_hash = state_hash;
  round_->slowest = self_;
}

void Lock::on_swap(const Swap& swap) {
  if (in_hand_ != swap.number || swap.slowest >= members_.size()) return;
  in_hand_.reset();
  const auto offset = in_charge() ? Nanoseconds(0) : peers_[me().leader].clock.offset();
  const auto leaders = in_charge() ? last_swap_ : leaders_last_swap_;
  std::optional<Seconds> skew;
  if (offset && leaders && last_swap_) skew = *last_swap_ + *offset - *leaders;
  release_ = {.leader = me().leader,
              .epoch = me().epoch,
              .nodes = swap.nodes,
              .slowest = swap.slowest,
              .slowest_took = swap.slowest_took,
              .to_leader_clock = offset,
              .skew = skew};
}

}  // namespace cupola::net
