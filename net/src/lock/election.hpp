#pragma once

#include <optional>
#include <span>

#include "wire/messages.hpp"

// Who should lead, as each node works it out from what the others have told it.
namespace cupola::net {

/// By member: the last status of each node that this one is linked to, and its own.
using View = std::span<const std::optional<Status>>;

/// Of the shows that are running in view, the leader of the one that all should be in: that with
/// the most nodes, then the highest epoch, then the leader who comes first. Size goes before epoch
/// so that one node which was cut off, and led itself, does not take over when it returns.
/// The leader itself may be out of view.
[[nodiscard]] std::optional<std::size_t> best_leader(View view);

/// Who should go on with a show that has lost its leader: the first responsive node of those that
/// have the newest state.
[[nodiscard]] std::optional<std::size_t> successor(View view);

/// The first node that is gathering the others for a new show.
[[nodiscard]] std::optional<std::size_t> first_gatherer(View view);

}  // namespace cupola::net
