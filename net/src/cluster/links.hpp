#pragma once

#include <map>
#include <vector>

#include "cluster/door.hpp"
#include "lock/lock.hpp"

namespace cupola::net {

/// Puts a `Lock` on real sockets and a real clock. It is for one thread at a time.
class Links {
 public:
  explicit Links(const ClusterSettings& settings);

  [[nodiscard]] Lock& lock() { return lock_; }

  /// Waits until `deadline` at most for something to happen, tells the lock, and settles.
  void serve(Clock::time_point deadline);

  /// Has the lock act on all that it has been told, and does what it wants done.
  void settle();

  /// Gives the last messages a moment to arrive, and closes every link and the door.
  /// Nothing else may be called afterwards.
  void part();

  /// For visitors who ask.
  void report_frame(std::uint64_t frame, Seconds drawing, std::optional<Seconds> skew);

 private:
  void take_news();
  void close(std::size_t member);
  void tell_door();

  std::vector<Member> members_;
  Lock lock_;
  Sockets sockets_;
  std::vector<LinkId> links_;  ///< By member; zero for none.
  std::map<LinkId, std::size_t> members_by_link_;
  std::pair<std::uint64_t, std::uint64_t> shared_editions_;
  Report report_;
  std::optional<Door> door_;  ///< Last, since its thread wakes `sockets_`.
};

}  // namespace cupola::net
