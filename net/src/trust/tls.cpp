#include "trust/tls.hpp"

#include <array>

#include <fmt/core.h>
#include <openssl/err.h>
#include <openssl/ssl.h>

#include "cupola/net/detail/printable.hpp"

#include "wire/wire.hpp"

namespace cupola::net {
namespace {

constexpr std::string_view identity_prefix = "cupola:";

void require(bool success) {
  if (!success) throw std::runtime_error("OpenSSL cannot set up TLS 1.3.");
}

SSL_SESSION* session_of(SSL* ssl, const Key& key) {
  constexpr std::array<unsigned char, 2> aes_128_gcm_sha256{0x13, 0x01};
  const SSL_CIPHER* cipher = SSL_CIPHER_find(ssl, aes_128_gcm_sha256.data());
  SSL_SESSION* session = SSL_SESSION_new();
  if (session != nullptr && cipher != nullptr &&
      SSL_SESSION_set1_master_key(session, key.secret.data(), key.secret.size()) == 1 &&
      SSL_SESSION_set_cipher(session, cipher) == 1 &&
      SSL_SESSION_set_protocol_version(session, TLS1_3_VERSION) == 1) {
    return session;
  }
  SSL_SESSION_free(session);
  return nullptr;
}

}  // namespace

TlsContext::TlsContext(const Key& key)
    : key_(key), context_(SSL_CTX_new(TLS_method()), SSL_CTX_free) {
  SSL_CTX* context = context_.get();
  require(context != nullptr && SSL_CTX_set_min_proto_version(context, TLS1_3_VERSION) == 1 &&
          SSL_CTX_set_ciphersuites(context, "TLS_AES_128_GCM_SHA256") == 1 &&
          SSL_CTX_set_num_tickets(context, 0) == 1);
  SSL_CTX_set_psk_use_session_callback(
      context,
      [](SSL* ssl, const EVP_MD*, const unsigned char** id, std::size_t* size, SSL_SESSION** out) {
        const auto* tls = static_cast<const Tls*>(SSL_get_app_data(ssl));
        *id = reinterpret_cast<const unsigned char*>(tls->identity_.data());
        *size = tls->identity_.size();
        *out = session_of(ssl, tls->key_);
        return *out != nullptr ? 1 : 0;
      });
  SSL_CTX_set_psk_find_session_callback(
      context, [](SSL* ssl, const unsigned char* id, std::size_t size, SSL_SESSION** out) {
        auto* tls = static_cast<Tls*>(SSL_get_app_data(ssl));
        tls->identity_.assign(id, id + size);
        *out = tls->identity_.starts_with(identity_prefix) ? session_of(ssl, tls->key_) : nullptr;
        return 1;
      });
}

Tls::Tls(const TlsContext& context, const std::optional<std::string>& caller)
    : key_(context.key_), session_(SSL_new(context.context_.get()), SSL_free) {
  SSL* ssl = session_.get();
  require(ssl != nullptr);
  SSL_set_bio(ssl, BIO_new(BIO_s_mem()), BIO_new(BIO_s_mem()));
  require(SSL_get_rbio(ssl) != nullptr && SSL_get_wbio(ssl) != nullptr &&
          SSL_set_app_data(ssl, this) == 1);
  if (caller) {
    identity_ = std::string(identity_prefix) + *caller;
    // No authority is trusted, so an end that offers a certificate in place of the key fails.
    SSL_set_verify(ssl, SSL_VERIFY_PEER, nullptr);
    SSL_set_connect_state(ssl);
    SSL_do_handshake(ssl);
  } else {
    SSL_set_accept_state(ssl);
  }
}

Tls::~Tls() = default;

void Tls::decrypt(std::span<const std::byte> received, Bytes& plain) {
  SSL* ssl = session_.get();
  BIO_write(SSL_get_rbio(ssl), received.data(), static_cast<int>(received.size()));
  std::array<std::byte, SSL3_RT_MAX_PLAIN_LENGTH> record;
  ERR_clear_error();
  int count = 0;
  while ((count = SSL_read(ssl, record.data(), record.size())) > 0 && established())
    plain.insert(plain.end(), record.begin(), record.begin() + count);
  if (count > 0 || SSL_get_error(ssl, count) != SSL_ERROR_WANT_READ) fail();
}

void Tls::fail() {
  const unsigned long error = ERR_get_error();
  ERR_clear_error();
  const int reason = ERR_GET_REASON(error);
  // Versions of OpenSSL answer a wrong key with one alert or the other.
  const bool told = reason == SSL_AD_REASON_OFFSET + SSL_AD_ILLEGAL_PARAMETER ||
                    reason == SSL_AD_REASON_OFFSET + SSL_AD_DECRYPT_ERROR;
  if (told || reason == SSL_R_BINDER_DOES_NOT_VERIFY) {
    throw Mismatch("their keys differ. Give every machine the same key file",
                   told ? "" : detail::printable(identity_.substr(identity_prefix.size()), ""));
  }
  const char* text = ERR_reason_error_string(error);
  throw detail::Malformed(fmt::format("TLS failed ({})", text != nullptr ? text : "closed"));
}

bool Tls::established() const {
  return SSL_is_init_finished(session_.get()) == 1 && SSL_session_reused(session_.get()) == 1;
}

void Tls::encrypt(std::span<const std::byte> plain) {
  // This can only fail in a session that has failed already, which `decrypt` reports.
  SSL_write(session_.get(), plain.data(), static_cast<int>(plain.size()));
}

void Tls::take_outgoing(Bytes& out) {
  BIO* outgoing = SSL_get_wbio(session_.get());
  const std::size_t count = BIO_ctrl_pending(outgoing);
  if (count == 0) return;
  out.resize(out.size() + count);
  BIO_read(outgoing, &out[out.size() - count], static_cast<int>(count));
}

}  // namespace cupola::net
