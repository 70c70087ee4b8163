#pragma once

#include <map>
#include <optional>
#include <string>

#include "cupola/net/member.hpp"

namespace cupola::runtime {

/// Names the node that keeps a cluster below its rate, without naming it every frame.
class SlowWatch {
 public:
  /// Is told which node was last to be ready in each frame, and sometimes returns a warning.
  [[nodiscard]] std::optional<std::string> see(const std::string& slowest, net::Seconds took,
                                               net::Seconds period, net::Clock::time_point now);

 private:
  struct Lateness {
    int frames = 0;
    net::Seconds took{0};
  };
  std::map<std::string, Lateness> late_;
  std::map<std::string, net::Clock::time_point> quiet_until_;
  std::optional<net::Clock::time_point> window_start_;
};

}  // namespace cupola::runtime
