#include "fuzz/wire.hpp"

#include "lock/lock.hpp"
#include "transport/channel.hpp"

namespace cupola::test {
namespace {

using namespace net;
using namespace std::chrono_literals;

const Edition edition{1, {0}, {FileId{{1, 2}, 3}}, Bytes(2)};

void act_as_the_program(Lock& lock, std::size_t peer) {
  lock.attend();
  lock.tick();
  if (const auto wanted = lock.wanted()) (void)lock.hold(wanted->edition.id);
  lock.tick();
  if (lock.may_publish()) lock.publish(lock.begin_turn(), {0, {}, Bytes()});
  if (lock.take_frame()) lock.drawn(99);
  (void)lock.awaited();
  (void)lock.take_release();
  if (!lock.take_effects().hang_up.empty()) lock.on_linked(peer);
}

void try_keyed_door(std::span<const std::byte> bytes) {
  static const std::optional<TlsContext> tls(Key{});
  Channel channel(tls, {});
  try {
    channel.receive(bytes);
    if (channel.next()) throw std::logic_error("a message got through without the key");
  } catch (const detail::Malformed&) {
    (void)channel.outgoing();
  }
}

}  // namespace

std::vector<Message> one_of_each() {
  return {Status{{.clear_from = 4}, 1, 2, 3, {4ns, 5ns, 6ns}},
          Offer{edition, edition},
          Draw{7, 1, 1, 0.5, 1, 9ns, Bytes(5)},
          Ready{7, 99, Bytes(3)},
          Swap{7, 2, 1, 5ms},
          Decline{1, "big"},
          Leave{"bye"},
          Hello{"left", 1},
          Welcome{},
          Ask{},
          Report{"1.0", Role::leading, "a", 1, 2, 3, 4, 5},
          Fetch{{1}, 2},
          Piece{Bytes(3)},
          Refusal{"no"},
          Stop{"why"}};
}

Bytes wire_sample() {
  const Status joining{
      {.role = Role::joining, .ticket = 1, .clear_from = 0, .prepared = 1}, 0, 0, 0, {1s, 1s}};
  const Status leading{
      {.role = Role::leading, .epoch = 1, .clear_from = {}, .showing = 1}, 1, 0, 0, {1s, 1s}};
  std::vector<Message> messages{joining,
                                joining,
                                Ready{0, 99},
                                leading,
                                leading,
                                Offer{edition, {}},
                                Draw{0, 1, 1, 0, 1, {}, {}},
                                Swap{}};
  for (Message& message : one_of_each()) messages.push_back(std::move(message));
  Bytes bytes;
  for (const Message& message : messages) {
    for (const std::byte byte : encode(message)) bytes.push_back(byte);
  }
  return bytes;
}

std::size_t feed_to_nodes(std::span<const std::byte> bytes) {
  try_keyed_door(bytes);
  std::vector<Lock> locks;
  for (const std::size_t self : {0U, 1U}) {
    Lock& lock = locks.emplace_back(
        ClusterSettings{.roster = {{{"a", "h", 1}, {"b", "h", 2}}}, .self = self}, 0s);
    lock.propose(edition);
    act_as_the_program(lock, 1 - self);
    lock.on_linked(1 - self);
  }
  Decoder decoder;
  decoder.allow_large();
  decoder.feed(bytes);
  std::size_t count = 0;
  try {
    for (; const auto message = decoder.next(); ++count) {
      for (const std::size_t self : {0U, 1U}) {
        locks[self].set_clock(static_cast<int>(count) * 40ms);
        locks[self].on_message(1 - self, *message);
        act_as_the_program(locks[self], 1 - self);
      }
    }
  } catch (const detail::Malformed&) {  // NOLINT(bugprone-empty-catch): the one way to refuse.
  }
  return count;
}

}  // namespace cupola::test
