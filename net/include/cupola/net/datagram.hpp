#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string_view>

#include "cupola/net/member.hpp"

namespace cupola::net {

struct Address {
  std::string host;
  std::uint16_t port = 0;

  bool operator==(const Address&) const = default;
};

/// "127.0.0.1:8004", "host:8004" or "[::1]:8004".
[[nodiscard]] std::optional<Address> parse_address(std::string_view text);
[[nodiscard]] std::string describe(const Address& address);

/// A datagram that does not hold what its protocol says. The message is a clause with the cause.
class BadPacket : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct Datagram {
  Bytes bytes;
  Clock::time_point arrived;
};

/// A UDP socket. A thread of its own empties it, so that a slow frame loses nothing.
class DatagramPort {
 public:
  /// Beyond either, the oldest are dropped.
  static constexpr std::size_t most_waiting = 8192;
  static constexpr std::size_t most_waiting_bytes = std::size_t{4} << 20;

  /// Listens on `local` alone, and joins it if it is a multicast group. Without it, the system
  /// picks a port on the interface toward `peer`, and only that machine is heard. Throws
  /// `std::runtime_error`.
  DatagramPort(const std::optional<Address>& local, const std::optional<Address>& peer);
  ~DatagramPort();

  /// All that has arrived, oldest first. If that is nothing, it waits until `deadline` for some.
  [[nodiscard]] std::vector<Datagram> take(Clock::time_point deadline = {});
  [[nodiscard]] std::uint64_t dropped() const;

  /// To the peer, if there is one. It never waits, and like any datagram may be lost.
  void send(std::span<const std::byte> bytes);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace cupola::net
