#pragma once

#include <cstdint>

#include <arpa/inet.h>

namespace cupola::test {

inline sockaddr_in address_of(const char* host, std::uint16_t port) {
  return {.sin_family = AF_INET,
          .sin_port = htons(port),
          .sin_addr = {inet_addr(host)},
          .sin_zero = {}};
}

}  // namespace cupola::test
