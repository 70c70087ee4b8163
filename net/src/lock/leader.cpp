#include <algorithm>

#include <fmt/format.h>

#include "lock/lock.hpp"

namespace cupola::net {

std::string describe(const Member& member) {
  const bool ipv6 = member.host.find(':') != std::string::npos;
  return fmt::format("node \"{}\" ({}:{})", member.name,
                     ipv6 ? '[' + member.host + ']' : member.host, member.port);
}

Leader::Leader(ClusterSettings settings, Fingerprints fingerprints)
    : Lock(std::move(settings), fingerprints) {
  for (std::size_t i = 0; i < settings_.members.size(); ++i) {
    if (i != settings_.self) seats_.push_back({settings_.members[i], {}, {}});
  }
  advance();
}

void Leader::greet(LinkId link, const Hello& hello) {
  const auto seat =
      std::ranges::find(seats_, hello.name, [](const Seat& s) { return s.member.name; });
  std::string objection;
  if (hello.fingerprints.rig != fingerprints_.rig) {
    objection = "its rig differs from the leader's. Give every node the same rig file";
  } else if (seat == seats_.end()) {
    objection = "the leader's rig has no follower of that name";
  } else if (hello.fingerprints.scene != fingerprints_.scene) {
    objection = "its scene differs from the leader's. Give every node the same scene and models";
  } else if (seat->link) {
    objection = "a node of that name has joined already";
  }
  if (!objection.empty()) {
    const Refusal refusal{fmt::format("node \"{:.64}\" is refused: {}.", hello.name, objection)};
    outgoing_.push_back({{link}, refusal, true});
    return;
  }
  seat->link = link;
  outgoing_.push_back({{link}, Welcome{}});
  advance();
}

void Leader::on_message(LinkId link, Message message) {
  if (ending_) return;
  const auto seat = std::ranges::find(seats_, std::optional(link), &Seat::link);
  if (seat == seats_.end()) {
    if (const auto* hello = std::get_if<Hello>(&message)) return greet(link, *hello);
    outgoing_.push_back(
        {{link}, Refusal{"a link is refused: it did not start with a hello."}, true});
    return;
  }
  if (auto* told = std::get_if<Stop>(&message)) {
    return stop({std::move(told->failure), ClusterError::Cause::told});
  }
  const auto* ready = std::get_if<Ready>(&message);
  const bool in_frame = phase_ == Phase::drawing || phase_ == Phase::awaiting_swap;
  if (ready == nullptr || !in_frame || ready->number != number_ || seat->state_hash) {
    return stop({fmt::format("{} sent a message out of turn at frame {}.", describe(seat->member),
                             number_)});
  }
  seat->state_hash = ready->state_hash;
  advance();
}

void Leader::on_closed(LinkId link, const std::string& why) {
  const auto seat = std::ranges::find(seats_, std::optional(link), &Seat::link);
  if (seat == seats_.end()) return;
  seat->link.reset();
  // Until the show starts, a node may go and come again.
  if (phase_ == Phase::joining) return;
  stop({fmt::format("lost {} at frame {}: {}.", describe(seat->member), number_, why)});
}

void Leader::publish(Frame frame) {
  if (ending_) return;
  phase_ = Phase::drawing;
  outgoing_.push_back({links(), std::move(frame)});
}

void Leader::drawn(std::uint64_t state_hash) {
  state_hash_ = state_hash;
  phase_ = Phase::awaiting_swap;
  advance();
}

void Leader::advance() {
  if (ending_) return;
  if (phase_ == Phase::joining && links().size() == seats_.size()) phase_ = Phase::between_frames;
  const auto ready = [](const Seat& seat) { return seat.state_hash.has_value(); };
  if (phase_ != Phase::awaiting_swap || !std::ranges::all_of(seats_, ready)) return;
  for (Seat& seat : seats_) {
    if (std::exchange(seat.state_hash, {}) == state_hash_) continue;
    return stop({fmt::format("{} drew another state than the leader at frame {}.",
                             describe(seat.member), number_)});
  }
  outgoing_.push_back({links(), Swap{number_++}});
  phase_ = Phase::between_frames;
}

void Leader::stop(Ending ending) { end(std::move(ending), links()); }

std::string Leader::awaited() const {
  const bool joining = phase_ == Phase::joining;
  std::vector<std::string> late;
  for (const Seat& seat : seats_) {
    if (joining ? !seat.link : !seat.state_hash) late.push_back(describe(seat.member));
  }
  return fmt::format("{} to {}", fmt::join(late, ", "),
                     joining ? "join" : fmt::format("draw frame {}", number_));
}

std::vector<LinkId> Leader::links() const {
  std::vector<LinkId> open;
  for (const Seat& seat : seats_) {
    if (seat.link) open.push_back(*seat.link);
  }
  return open;
}

}  // namespace cupola::net
