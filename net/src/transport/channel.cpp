#include "transport/channel.hpp"

#include <algorithm>
#include <utility>

namespace cupola::net {
namespace {

/// A large message is encrypted as the network takes it, so that no one call is long.
constexpr std::size_t batch_bytes = 64 << 10;
constexpr std::byte tls_handshake_record{0x16};
constexpr const char* one_key =
    "one has a key and the other has none. Give every machine the same key file";

}  // namespace

Channel::Channel(const std::optional<TlsContext>& tls, const std::optional<Hello>& hello) {
  if (tls) tls_ = std::make_unique<Tls>(*tls, hello ? std::optional(hello->name) : std::nullopt);
  if (hello) send(std::make_shared<const Bytes>(encode(*hello)));
}

void Channel::receive(std::span<const std::byte> bytes) {
  if (!bytes.empty() && !std::exchange(heard_, true)) {
    if (!tls_ && bytes.front() == tls_handshake_record) throw Mismatch(one_key, "");
    if (tls_ && bytes.front() == std::byte{'C'}) {
      // Its first message is read only for its name. Nothing but a refusal goes out in the clear.
      other_lacks_key_ = true;
      tls_.reset();
      queue_.clear();
    }
  }
  if (!tls_) return decoder_.feed(bytes);
  plain_.clear();
  tls_->decrypt(bytes, plain_);
  decoder_.feed(plain_);
}

std::optional<Message> Channel::next() {
  std::optional<Message> message = decoder_.next();
  if (!message || !other_lacks_key_) return message;
  const auto* hello = std::get_if<Hello>(&*message);
  throw Mismatch(one_key, hello != nullptr ? hello->name : "");
}

std::span<const std::byte> Channel::outgoing() {
  if (sent_ < outgoing_.size()) return std::span(outgoing_).subspan(sent_);
  outgoing_.clear();
  sent_ = 0;
  for (std::size_t room = batch_bytes;
       room > 0 && !queue_.empty() && (!tls_ || tls_->established());) {
    const auto rest = std::span(*queue_.front()).subspan(taken_);
    const auto part = rest.first(std::min(room, rest.size()));
    if (tls_) {
      tls_->encrypt(part);
    } else {
      outgoing_.insert(outgoing_.end(), part.begin(), part.end());
    }
    room -= part.size();
    taken_ = part.size() < rest.size() ? taken_ + part.size() : 0;
    if (taken_ == 0) queue_.pop_front();
  }
  if (tls_) tls_->take_outgoing(outgoing_);
  return outgoing_;
}

}  // namespace cupola::net
