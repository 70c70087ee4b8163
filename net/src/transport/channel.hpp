#pragma once

#include <deque>
#include <memory>
#include <optional>
#include <span>

#include "trust/tls.hpp"
#include "wire/wire.hpp"

namespace cupola::net {

/// Messages on one side and the network's bytes on the other, with TLS between if there is a key.
/// It has no socket.
class Channel {
 public:
  /// The end that calls says `hello` first.
  Channel(const std::optional<TlsContext>& tls, const std::optional<Hello>& hello);

  void allow_large() { decoder_.allow_large(); }

  /// Both throw `Mismatch`, or else `detail::Malformed`. A refusal can still be sent afterwards.
  void receive(std::span<const std::byte> bytes);
  [[nodiscard]] std::optional<Message> next();

  void send(std::shared_ptr<const Bytes> encoded) { queue_.push_back(std::move(encoded)); }
  [[nodiscard]] std::size_t queued() const { return queue_.size(); }

  /// The next bytes for the network, and how many of them it took.
  [[nodiscard]] std::span<const std::byte> outgoing();
  void sent(std::size_t count) { sent_ += count; }

 private:
  std::unique_ptr<Tls> tls_;
  bool heard_ = false;
  bool other_lacks_key_ = false;
  Decoder decoder_;
  Bytes plain_;
  std::deque<std::shared_ptr<const Bytes>> queue_;
  std::size_t taken_ = 0;  ///< Of the queue's first.
  Bytes outgoing_;
  std::size_t sent_ = 0;
};

}  // namespace cupola::net
