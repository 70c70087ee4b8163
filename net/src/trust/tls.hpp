#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>

#include "cupola/net/member.hpp"

struct ssl_ctx_st;
struct ssl_st;

// TLS 1.3 with the cluster's key as an external pre-shared key (RFC 8446, section 2.2), and an
// ephemeral key exchange for forward secrecy. There are no certificates to expire, so a machine
// whose clock is wrong still joins.
namespace cupola::net {

class TlsContext {
 public:
  explicit TlsContext(const Key& key);

 private:
  friend class Tls;
  Key key_;
  std::shared_ptr<ssl_ctx_st> context_;
};

/// One end of a session. It has no socket, so it can be handed from thread to thread.
class Tls {
 public:
  /// The end that calls gives its name, by which the other can refuse it.
  Tls(const TlsContext& context, const std::optional<std::string>& caller);
  Tls(const Tls&) = delete;
  Tls& operator=(const Tls&) = delete;
  ~Tls();

  /// Takes bytes from the network, and appends what they decrypt to. Throws `Mismatch` if the
  /// keys differ, and otherwise `detail::Malformed`.
  void decrypt(std::span<const std::byte> received, Bytes& plain);

  /// Whether the other end has proved that it has the key. Nothing is encrypted before then.
  [[nodiscard]] bool established() const;
  void encrypt(std::span<const std::byte> plain);

  /// Appends whatever is to go to the network.
  void take_outgoing(Bytes& out);

 private:
  friend class TlsContext;
  [[noreturn]] void fail();

  Key key_;
  std::string identity_;
  std::unique_ptr<ssl_st, void (*)(ssl_st*)> session_;
};

}  // namespace cupola::net
