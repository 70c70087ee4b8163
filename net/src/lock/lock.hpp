#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "cupola/net/cluster.hpp"

#include "lock/peer_clock.hpp"
#include "wire/messages.hpp"

namespace cupola::net {

/// How the show ended for this node.
struct Ending {
  std::string failure;  ///< Empty when it ended in order.
  ClusterError::Cause cause = ClusterError::Cause::broken;
};

/// What a `Lock` wants done, in this order.
struct Effects {
  struct Outgoing {
    std::vector<std::size_t> to;
    Message message;
  };
  struct Notice {
    bool warning = false;
    std::string text;
  };
  std::vector<Outgoing> outgoing;
  std::vector<std::size_t> hang_up;  ///< Links that it has given up, to be closed and made anew.
  std::vector<Notice> notices;
};

/// One node's membership and frame lock, as a state machine with no socket and no clock. Each pair
/// of members has one link, which keeps messages in order until it is lost.
///
/// lock.cpp keeps the links, roles.cpp decides whom to follow, and leading.cpp and following.cpp
/// are the two sides of a frame.
class Lock {
 public:
  Lock(const ClusterSettings& settings, Nanoseconds clock);

  /// Call `set_clock`, then whatever has happened, then `tick`, every few milliseconds.
  void set_clock(Nanoseconds clock);
  void tick();
  [[nodiscard]] Effects take_effects() { return std::exchange(effects_, {}); }

  void on_linked(std::size_t peer);
  void on_unlinked(std::size_t peer, const std::string& why);
  /// Bytes have arrived, perhaps only part of a large message.
  void on_heard(std::size_t peer) { peers_[peer].heard = now_; }
  void on_message(std::size_t peer, Message message);
  /// A member would not link, for a difference of key, protocol or roster.
  void on_refused(std::size_t peer, const std::string& why);

  /// The thread that draws is alive. What follows are its calls; `Cluster` describes them.
  void attend() { attended_ = now_; }
  void propose(Edition edition);
  [[nodiscard]] std::optional<Wanted> wanted() const;
  [[nodiscard]] bool hold(std::uint64_t edition);
  void decline(std::uint64_t edition, const std::string& why);

  [[nodiscard]] bool may_publish() const;
  [[nodiscard]] Turn begin_turn();
  /// Does nothing if this node has stopped leading since the turn began.
  void publish(const Turn& turn, Step step);

  [[nodiscard]] std::optional<Frame> take_frame();
  void drawn(std::uint64_t state_hash, Bytes note = {});
  /// Whether the frame that was taken may yet be released.
  [[nodiscard]] bool in_frame() const { return in_hand_.has_value(); }
  [[nodiscard]] std::optional<Release> take_release() { return std::exchange(release_, {}); }
  void presented(Nanoseconds clock) { last_swap_ = clock; }

  void stop(Ending ending);
  void leave(const std::string& why);

  [[nodiscard]] const Status& status() const { return *view_[self_]; }
  [[nodiscard]] Status leaders_status() const { return view_[me().leader].value_or(status()); }
  [[nodiscard]] const Offer& offer() const { return offer_; }
  [[nodiscard]] const std::optional<Ending>& ending() const { return ending_; }
  /// Whom and what the machine is waiting for, to complete "waiting for ...".
  [[nodiscard]] std::string awaited() const;

 private:
  struct Peer {
    bool linked = false;
    bool watched = false;  ///< Whether its silence would hold anything up.
    Nanoseconds heard{0};
    std::optional<Nanoseconds> told;   ///< When it was last sent this node's status.
    std::optional<Nanoseconds> asked;  ///< Until it answers: when it was told of a new role.
    PeerClock clock;
    std::string refusal;

    // While this node leads. The first two are tickets of the peer's.
    std::uint32_t offered = 0;
    std::uint32_t seated = 0;
    bool ready = false;
    std::uint64_t state_hash = 0;
    Bytes note;
    Nanoseconds benched_until{0};
  };

  /// The frame that this node has published and not yet released.
  struct Round {
    std::uint64_t number = 0;
    Nanoseconds began{0};
    std::optional<std::uint64_t> state_hash{};  ///< The leader's, once it has drawn.
    std::size_t slowest = 0;
  };

  // lock.cpp
  [[nodiscard]] Status& own() { return *view_[self_]; }
  [[nodiscard]] Standing& me() { return own().standing; }
  [[nodiscard]] const Standing& me() const { return status().standing; }
  [[nodiscard]] bool waited(Nanoseconds since, Seconds time) const { return now_ - since >= time; }
  [[nodiscard]] std::string name_of(std::size_t member) const { return describe(members_[member]); }
  [[nodiscard]] std::vector<std::size_t> linked() const;
  void send(std::vector<std::size_t> to, Message message);
  void note(bool warning, std::string text);
  void hang_up(std::size_t peer, const std::string& why);
  void on_status(std::size_t peer, const Status& status);
  void on_stop(std::size_t peer, Stop stop);
  void watch_links();
  void announce();
  [[nodiscard]] std::string giving_up(Seconds after, const std::string& refusal = {}) const;

  // roles.cpp
  [[nodiscard]] bool in_charge() const;
  void choose_role();
  void become(Role role, std::size_t leader);
  void seek() { become(Role::seeking, me().leader); }
  [[nodiscard]] std::optional<std::uint64_t> clearance() const;
  void consider_taking_over();
  void consider_founding();

  // leading.cpp
  [[nodiscard]] bool applies(std::size_t peer) const;
  [[nodiscard]] bool may_seat(std::size_t peer, std::uint64_t edition) const;
  [[nodiscard]] std::vector<std::size_t> seated() const;
  [[nodiscard]] std::vector<std::size_t> held_up_by() const;
  void lead();
  void set_offer(Offer offer);
  void make_offers();
  void consider_starting();
  void unseat(std::size_t peer, const std::string& why);
  void on_ready(std::size_t peer, const Ready& ready);
  void on_decline(std::size_t peer, const Decline& decline);
  void release();

  // following.cpp
  void on_draw(Draw draw);
  void on_swap(const Swap& swap);

  std::vector<Member> members_;
  std::size_t self_;
  Policy policy_;

  Nanoseconds clock_;
  /// The time for every deadline. It stands still while this process does, so that a node which
  /// was frozen does not blame the others for the silence.
  Nanoseconds now_{0};
  std::optional<Nanoseconds> thawed_;
  Nanoseconds attended_{0};
  Nanoseconds role_since_{0};

  std::vector<Peer> peers_;
  std::vector<std::optional<Status>> view_;
  Standing announced_;

  Edition own_edition_;
  Edition showing_;
  Edition prepared_;
  Offer offer_;
  std::uint64_t declined_ = 0;

  std::optional<Round> round_;
  bool first_round_ = false;
  std::optional<Frame> inbox_;
  std::optional<std::uint64_t> in_hand_;
  std::optional<Release> release_;
  std::optional<Nanoseconds> last_swap_;
  std::optional<Nanoseconds> leaders_last_swap_;  ///< By the leader's clock.

  std::optional<Ending> ending_;
  Effects effects_;
};

}  // namespace cupola::net
