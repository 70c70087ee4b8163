#include "lock/election.hpp"

#include <algorithm>
#include <tuple>

namespace cupola::net {

std::optional<std::size_t> best_leader(View view) {
  std::optional<std::size_t> best;
  std::tuple<std::uint32_t, std::uint32_t, std::size_t> best_rank;
  for (const std::optional<Status>& status : view) {
    if (!status) continue;
    const Standing& standing = status->standing;
    // A follower's word counts only for a leader that cannot speak for itself.
    const bool witness = standing.role == Role::leading ||
                         (standing.role == Role::following && !view[standing.leader]);
    const std::tuple rank(status->nodes, standing.epoch, view.size() - standing.leader);
    if (!witness || (best && rank <= best_rank)) continue;
    best = standing.leader;
    best_rank = rank;
  }
  return best;
}

std::optional<std::size_t> successor(View view) {
  const auto able = [](const std::optional<Status>& status) {
    return status && status->standing.has_state() && status->standing.responsive;
  };
  std::uint64_t newest = 0;
  for (const std::optional<Status>& status : view) {
    if (able(status)) newest = std::max(newest, status->next_frame);
  }
  // The old leader's last frame may have reached only some, and then none has presented it.
  for (std::size_t i = 0; i < view.size(); ++i) {
    if (able(view[i]) && newest - view[i]->next_frame <= 1) return i;
  }
  return {};
}

std::optional<std::size_t> first_gatherer(View view) {
  for (std::size_t i = 0; i < view.size(); ++i) {
    if (view[i] && view[i]->standing.role == Role::gathering) return i;
  }
  return {};
}

}  // namespace cupola::net
