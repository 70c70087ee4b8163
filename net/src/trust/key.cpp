#include "cupola/net/key.hpp"

#include <charconv>
#include <sstream>
#include <stdexcept>

#include <fmt/format.h>
#include <openssl/crypto.h>
#include <openssl/hmac.h>
#include <openssl/rand.h>

namespace cupola::net {

Key generate_key() {
  Key key;
  if (RAND_priv_bytes(key.secret.data(), static_cast<int>(key.secret.size())) != 1)
    throw std::runtime_error("OpenSSL has no source of randomness.");
  return key;
}

std::string format_key(const Key& key) {
  return fmt::format("cupola-key 1\n{:02x}\n", fmt::join(key.secret, ""));
}

Key parse_key(std::string_view text) {
  std::istringstream words{std::string(text)};
  std::string mark;
  std::string format;
  std::string digits;
  std::string more;
  words >> mark >> format >> digits >> more;
  if (mark != "cupola-key") throw std::invalid_argument("it does not start with \"cupola-key\"");
  if (format != "1") throw std::invalid_argument("its format is not 1, the newest that is known");
  Key key;
  bool sound = digits.size() == 2 * key.secret.size() && more.empty();
  for (std::size_t i = 0; sound && i < key.secret.size(); ++i) {
    const char* const pair = &digits[2 * i];
    sound = std::from_chars(pair, pair + 2, key.secret[i], 16).ptr == pair + 2;
  }
  if (!sound) throw std::invalid_argument("its second line is not 64 hexadecimal digits alone");
  return key;
}

std::string derive_token(const Key& key, std::string_view purpose) {
  std::array<unsigned char, 32> code{};
  if (HMAC(EVP_sha256(), key.secret.data(), static_cast<int>(key.secret.size()),
           reinterpret_cast<const unsigned char*>(purpose.data()), purpose.size(), code.data(),
           nullptr) == nullptr)
    throw std::runtime_error("OpenSSL has no HMAC.");
  return fmt::format("{:02x}", fmt::join(code.begin(), code.begin() + 16, ""));
}

bool is_same_secret(std::string_view a, std::string_view b) {
  return a.size() == b.size() && CRYPTO_memcmp(a.data(), b.data(), a.size()) == 0;
}

}  // namespace cupola::net
