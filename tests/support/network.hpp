#pragma once

#include <deque>

#include "support/process.hpp"

namespace cupola::test {

/// Machines on one switch: network namespaces joined by a bridge, within a user namespace, so that
/// it needs no privilege and touches no real network. Multicast is routed to the switch. Failures
/// throw `std::runtime_error`.
class Network {
 public:
  explicit Network(std::size_t hosts);

  [[nodiscard]] static std::string address_of(std::size_t host);

  /// What to put before a command to run it there.
  [[nodiscard]] Words on(std::size_t host) const;

  /// From now on nftables silently drops all that passes between `some` and the rest.
  void partition(const std::vector<std::size_t>& some) const;
  void heal() const;

 private:
  Process switch_;
  std::deque<Process> hosts_;
};

}  // namespace cupola::test
