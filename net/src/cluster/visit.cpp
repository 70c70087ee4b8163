#include "cupola/net/visit.hpp"

#include <fmt/core.h>

#include "cluster/door.hpp"

namespace cupola::net {

struct Visit::Parts {
  Parts(const Roster& roster, std::size_t node, Seconds time)
      : member(roster.members.at(node)),
        patience(time),
        sockets(tls_for(roster)),
        link(sockets.dial(member, hello_from(roster, "", node))) {}

  [[noreturn]] void fail(bool refused, const std::string& why) const {
    throw ClusterError(
        refused ? ClusterError::Cause::refused : ClusterError::Cause::broken,
        fmt::format("{} {}: {}.", describe(member), refused ? "refuses" : "does not answer", why));
  }

  template <typename Answer>
  Answer await() {
    const auto deadline = Clock::now() + std::chrono::ceil<Clock::duration>(patience);
    for (;; (void)sockets.poll(deadline)) {
      if (std::optional<Message> message = sockets.receive(link)) {
        if (auto* answer = std::get_if<Answer>(&*message)) return std::move(*answer);
        if (const auto* refusal = std::get_if<Refusal>(&*message)) fail(true, refusal->reason);
        fail(false, "it sent a message out of turn");
      }
      if (const auto& end = sockets.end_of(link)) fail(end->mismatch, end->why);
      if (Clock::now() >= deadline)
        fail(false, fmt::format("it was silent for {:.3g} s", patience.count()));
    }
  }

  template <typename Answer>
  Answer request(const Message& message) {
    sockets.send(link, message);
    return await<Answer>();
  }

  Member member;
  Seconds patience;
  Sockets sockets;
  LinkId link;
};

Visit::Visit(const Roster& roster, std::size_t node, Seconds patience)
    : parts_(std::make_unique<Parts>(roster, node, patience)) {
  parts_->await<Welcome>();
  parts_->sockets.channel(parts_->link).allow_large();
}

Visit::~Visit() = default;

Report Visit::ask() { return parts_->request<Report>(Ask{}); }

void Visit::stop_show() { parts_->request<Welcome>(Stop{}); }

Bytes Visit::fetch(const Digest& digest, std::uint64_t offset) {
  return parts_->request<Piece>(Fetch{digest, offset}).bytes;
}

struct StandIn::Parts {
  Door door;
};

StandIn::StandIn(const Roster& roster, std::size_t self)
    : parts_(new Parts{Door(roster, self, {}, {})}) {}

StandIn::~StandIn() = default;

bool StandIn::take_stop() { return parts_->door.take_news().stop; }

}  // namespace cupola::net
