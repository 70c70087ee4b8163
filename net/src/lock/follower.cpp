#include <fmt/core.h>

#include "lock/lock.hpp"

namespace cupola::net {

void Follower::on_connected(LinkId link) {
  link_ = link;
  outgoing_.push_back({{link}, Hello{settings_.members[settings_.self].name, fingerprints_}});
}

void Follower::on_message(LinkId link, Message message) {
  if (ending_) return;
  if (link != link_) {
    const std::string reason = fmt::format("a link is refused: {} does not lead.",
                                           describe(settings_.members[settings_.self]));
    outgoing_.push_back({{link}, Refusal{reason}, true});
    return;
  }
  auto* frame = std::get_if<Frame>(&message);
  const auto* swap = std::get_if<Swap>(&message);
  const bool wants_frame =
      phase_ == Phase::between_frames || (phase_ == Phase::joining && welcomed_);
  if (auto* told = std::get_if<Stop>(&message)) {
    end({std::move(told->failure), ClusterError::Cause::told}, {});
  } else if (auto* refusal = std::get_if<Refusal>(&message); refusal != nullptr && !welcomed_) {
    end({std::move(refusal->reason), ClusterError::Cause::refused}, {});
  } else if (std::holds_alternative<Welcome>(message) && !welcomed_) {
    welcomed_ = true;
  } else if (frame != nullptr && wants_frame && frame->number == number_) {
    frame_ = std::move(*frame);
    phase_ = Phase::drawing;
  } else if (swap != nullptr && phase_ == Phase::awaiting_swap && swap->number == number_) {
    ++number_;
    phase_ = Phase::between_frames;
  } else {
    stop({fmt::format("the leader, {}, sent a message out of turn at frame {}.",
                      describe(settings_.members.front()), number_)});
  }
}

void Follower::on_closed(LinkId link, const std::string& why) {
  if (link != link_) return;
  link_.reset();
  if (phase_ == Phase::joining) {
    welcomed_ = false;
    return;
  }
  stop({fmt::format("lost the leader, {}, at frame {}: {}.", describe(settings_.members.front()),
                    number_, why)});
}

void Follower::drawn(std::uint64_t state_hash) {
  if (ending_) return;
  phase_ = Phase::awaiting_swap;
  outgoing_.push_back({{*link_}, Ready{number_, state_hash}});
}

void Follower::stop(Ending ending) {
  end(std::move(ending), link_ ? std::vector{*link_} : std::vector<LinkId>{});
}

std::string Follower::awaited() const {
  const std::string leader = describe(settings_.members.front());
  if (phase_ == Phase::joining) {
    return fmt::format("the leader, {}, to {}", leader,
                       welcomed_ ? "gather the other nodes" : "answer");
  }
  return fmt::format("the leader, {}, to {} frame {}", leader,
                     phase_ == Phase::awaiting_swap ? "release" : "send", number_);
}

}  // namespace cupola::net
