#pragma once

#include <atomic>
#include <functional>
#include <map>
#include <mutex>
#include <thread>
#include <vector>

#include "cupola/net/store.hpp"

#include "transport/sockets.hpp"

namespace cupola::net {

/// What a node or visitor with this roster says first.
[[nodiscard]] Hello hello_from(const Roster& roster, std::string name, std::size_t callee);
[[nodiscard]] std::optional<TlsContext> tls_for(const Roster& roster);

/// All of a node's networking but frame lock, on a thread of its own, so that none of it can hold
/// up a frame: it listens, shakes hands, turns strangers away, answers visitors and serves files.
/// It keeps calling each member that comes before this one, and hands over the links to members.
class Door {
 public:
  struct News {
    std::vector<std::pair<std::size_t, Sockets::LooseLink>> links;
    std::vector<std::pair<std::size_t, std::string>> refusals;
    bool stop = false;  ///< A visitor has asked to end the show.
  };

  /// `knock` is called on the door's thread when the news has a link. Without it, the door deals
  /// with visitors only. Throws `ClusterError` if it cannot listen.
  Door(Roster roster, std::size_t self, std::optional<Store> store, std::function<void()> knock);
  ~Door();

  [[nodiscard]] News take_news();
  void lost(std::size_t member);
  void set_report(Report report);
  void share(std::vector<Digest> digests);

 private:
  struct Guest {
    enum class Kind { call, stranger, visitor, leaving } kind;
    Clock::time_point since = Clock::now();
    std::size_t member = 0;  ///< Whom a call is to.
    std::string address{};   ///< Where any other comes from.
  };

  void run();
  void place_calls();
  void hear_answer(LinkId link, std::size_t member);
  void hear_guest(LinkId link);
  /// False if the link has been handed over or turned away.
  bool greet(LinkId link, const Message& message);
  bool serve(LinkId link, const Message& message);
  void refuse(LinkId link, const std::string& name, const std::string& why);
  void hand_over(LinkId link, std::size_t member);
  void dismiss(LinkId link);
  void expire();

  const Roster roster_;
  const std::size_t self_;
  const Hello hello_;
  const std::optional<Store> store_;
  const std::function<void()> knock_;

  // The door's thread alone has these.
  Sockets sockets_;
  std::map<LinkId, Guest> guests_;
  std::vector<Clock::time_point> next_call_;
  std::map<std::string, Clock::time_point> complaints_;

  std::mutex mutex_;
  News news_;
  std::vector<std::size_t> lost_;
  Report report_;
  std::vector<Digest> shared_;

  std::atomic<bool> closing_ = false;
  std::thread thread_;
};

}  // namespace cupola::net
