#pragma once

#include <chrono>
#include <memory>
#include <string>
#include <variant>
#include <vector>

#include "lock/lock.hpp"

namespace cupola::net {

using Clock = std::chrono::steady_clock;

struct Connected {};  ///< A `connect` has succeeded.
struct Closed {
  std::string why;
};
struct Event {
  LinkId link = 0;
  std::variant<Connected, Message, Closed> what;
};

/// Messages over TCP, without a thread: sockets are served only within `poll`.
/// A link that comes in is a stranger until it is trusted. Strangers are few and short-lived.
class Transport {
 public:
  /// Listens on the member's address, if it has one. Throws `ClusterError`.
  explicit Transport(const Member& self);
  ~Transport();

  /// Starts one attempt, which ends in a `Connected` or a `Closed` event.
  LinkId connect(const Member& peer);
  void trust(LinkId link);
  void send(const Outgoing& outgoing);

  /// What has happened, waiting until `deadline` at most for the first thing to.
  [[nodiscard]] std::vector<Event> poll(Clock::time_point deadline);

  /// Whether a trusted link has bytes that the system has not taken yet.
  [[nodiscard]] bool sending() const;

  /// Whether a link's last message may still be on its way.
  [[nodiscard]] bool closing() const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace cupola::net
