#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

namespace cupola::test {

/// One of the codecs, with all that the leader does with its values.
struct HostCodec {
  std::string name;
  std::string sample;
  /// Throws only if the bytes lead to a state that the nodes would refuse.
  std::function<void(std::span<const std::byte>)> feed;
};

[[nodiscard]] std::vector<HostCodec> host_codecs();

}  // namespace cupola::test
