#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "transport/channel.hpp"

namespace cupola::net {

using LinkId = std::uint64_t;

/// Why a link is of no more use.
struct LinkEnd {
  std::string why;
  bool mismatch = false;  ///< See `Mismatch`.
  std::string name{};
};

/// Channels over TCP, for one thread at a time. Nothing blocks but `poll`.
class Sockets {
 public:
  /// A connected link on its way from one `Sockets` to another.
  struct Loose;
  using LooseLink = std::shared_ptr<Loose>;

  explicit Sockets(std::optional<TlsContext> tls = {});
  ~Sockets();

  /// On the member's address only. Throws `ClusterError`.
  void listen(const Member& self);
  [[nodiscard]] LinkId dial(const Member& peer, const Hello& hello);

  /// The links that have come in, received bytes or ended, waiting until `deadline` at most for
  /// the first. Take each one's messages, and then see whether it has ended.
  [[nodiscard]] std::vector<LinkId> poll(Clock::time_point deadline);
  /// Makes `poll` return. Any thread may call this.
  void wake();

  [[nodiscard]] std::optional<Message> receive(LinkId link);
  [[nodiscard]] const std::optional<LinkEnd>& end_of(LinkId link) const;
  [[nodiscard]] bool is_connected(LinkId link) const;
  [[nodiscard]] std::string address_of(LinkId link) const;
  [[nodiscard]] Channel& channel(LinkId link);

  void send(std::span<const LinkId> links, const Message& message);
  void send(LinkId link, const Message& message) { send(std::span(&link, 1), message); }

  /// Sends what is queued and then an end of file. The link ends when the other side closes.
  /// Closing outright while that side still sends would reset the link and lose our last words.
  void finish(LinkId link);
  void close(LinkId link);

  [[nodiscard]] LooseLink release(LinkId link);
  [[nodiscard]] LinkId adopt(const LooseLink& loose);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace cupola::net
