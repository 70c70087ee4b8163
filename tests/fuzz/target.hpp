#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

namespace cupola::test {

/// One kind of input, with all that a leader does with it.
struct Target {
  std::string name;
  std::vector<std::string> samples;
  /// Refusing the bytes is no fault. It throws if they are taken, and then lead to what a node
  /// would refuse.
  std::function<void(std::span<const std::byte>)> feed;
};

/// The codecs of hosts and trackers.
[[nodiscard]] std::vector<Target> host_targets();

/// Scenes, an operator's changes, deltas and recordings.
[[nodiscard]] std::vector<Target> show_targets();

}  // namespace cupola::test
